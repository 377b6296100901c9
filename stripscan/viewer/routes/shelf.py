"""The start page: the studies that there are, and making another."""

from typing import Annotated

from fastapi import APIRouter, Body, Request, Response

from stripscan.viewer import payloads
from stripscan.viewer.routes.common import as_json
from stripscan.viewer.shelf import Shelf

router = APIRouter(prefix="/api/studies")


@router.get("")
def studies(request: Request) -> Response:
    shelf: Shelf = request.app.state.shelf
    listed = [
        {"key": key, "name": study.name, "recordings": study.recording_count, "changed_at": study.changed_at}
        for key, study in shelf.studies().items()
    ]
    return as_json(
        {
            "folder": str(shelf.folder),
            "studies": listed,
            "guidelines": payloads.guidelines(),
            "limits": payloads.upload_limits(),
        }
    )


@router.post("")
def create(request: Request, name: Annotated[str, Body()], guideline: Annotated[str | None, Body()] = None) -> Response:
    return as_json({"key": request.app.state.shelf.create(name, guideline)})
