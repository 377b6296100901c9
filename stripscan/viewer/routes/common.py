"""What the routes share."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, TypeVar

from fastapi import Depends, HTTPException, Request, Response

from fhrcore.errors import OutputError, StripscanError
from stripscan.viewer.items import Item
from stripscan.viewer.study import Study
from stripscan.viewer.wording import plain
from stripscan.viewer.workspace import Workspace

REFUSED, NOT_FOUND, CANNOT_STORE = 400, 404, 507

Member = TypeVar("Member")


def as_json(content: Any, status: int = 200) -> Response:
    """Escaped to ASCII, since a file's name need not be valid Unicode."""
    return Response(json.dumps(content, allow_nan=False), status, media_type="application/json")


def told(error: StripscanError) -> str:
    message = plain(error.message)
    return message if error.path is None else f"{Path(error.path).name}: {message}"


async def refusal(_: Request, error: Exception) -> Response:
    assert isinstance(error, StripscanError)
    return as_json({"error": told(error)}, CANNOT_STORE if isinstance(error, OutputError) else REFUSED)


def pick(members: Sequence[Member], index: int) -> Member:
    if not 0 <= index < len(members):
        raise HTTPException(NOT_FOUND)
    return members[index]


def _workspace(request: Request) -> Workspace:
    return request.app.state.workspace


def _study(request: Request) -> Study:
    if (study := _workspace(request).study) is None:
        raise HTTPException(NOT_FOUND)
    return study


def _item(request: Request, item_id: int) -> Item:
    return pick(_workspace(request).items, item_id)


TheWorkspace = Annotated[Workspace, Depends(_workspace)]
TheStudy = Annotated[Study, Depends(_study)]
TheItem = Annotated[Item, Depends(_item)]
