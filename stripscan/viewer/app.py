"""The routes. Recordings are asked for by their number in the list, so that no request can name a file."""

import json
import mimetypes
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

from fastapi import APIRouter, Body, Depends, FastAPI, HTTPException, Query, Request, Response
from fastapi.staticfiles import StaticFiles

from fhrcore.errors import OutputError, StripscanError
from stripscan.viewer import exports, payloads, pictures
from stripscan.viewer.edits import Edit
from stripscan.viewer.indices import against_expert
from stripscan.viewer.workspace import Item, Workspace

STATIC = Path(__file__).parent / "static"
REFUSED, CANNOT_STORE = 400, 507

Member = TypeVar("Member")
FileKind = Literal["annotation", "corrections"]

api = APIRouter(prefix="/api")


def create_app(workspace: Workspace) -> FastAPI:
    # Windows takes these from its registry, where they are often wrong, and a browser then refuses the files.
    for suffix, media_type in {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}.items():
        mimetypes.add_type(media_type, suffix)
    app = FastAPI(openapi_url=None, exception_handlers={StripscanError: _refusal})
    app.state.workspace = workspace
    app.include_router(api)
    app.mount("/", StaticFiles(directory=STATIC, html=True))
    return app


def _json(content: Any, status: int = 200) -> Response:
    """Escaped to ASCII, since a file's name need not be valid Unicode."""
    return Response(json.dumps(content, allow_nan=False), status, media_type="application/json")


async def _refusal(_: Request, error: Exception) -> Response:
    return _json({"error": str(error)}, CANNOT_STORE if isinstance(error, OutputError) else REFUSED)


def _pick(members: Sequence[Member], index: int) -> Member:
    if not 0 <= index < len(members):
        raise HTTPException(404)
    return members[index]


def _workspace(request: Request) -> Workspace:
    return request.app.state.workspace


def _item(request: Request, item_id: int) -> Item:
    return _pick(_workspace(request).items, item_id)


TheWorkspace = Annotated[Workspace, Depends(_workspace)]
TheItem = Annotated[Item, Depends(_item)]


@api.get("/library")
def library(workspace: TheWorkspace) -> Response:
    return _json(payloads.library(workspace))


@api.get("/items/{item_id}/record")
def record(workspace: TheWorkspace, item: TheItem, channel: str | None = None) -> Response:
    return _json(payloads.record(workspace.open(item, afresh=True), workspace.reference, channel))


@api.get("/items/{item_id}/analysis")
def analysis(workspace: TheWorkspace, item: TheItem, method: str, channel: str | None = None) -> Response:
    return _json(payloads.analysis(workspace.open(item).reading(method, channel)))


@api.get("/items/{item_id}/indices")
def indices(
    workspace: TheWorkspace,
    item: TheItem,
    method: Annotated[list[str], Query(default_factory=list)],
    channel: str | None = None,
) -> Response:
    return _json(against_expert(workspace.open(item), method, channel, item.annotation.read(), workspace.reference))


@api.get("/items/{item_id}/edits/{kind}")
def edited_file(item: TheItem, kind: FileKind, author: str = "") -> Response:
    return _json(getattr(item, kind).exchange(author, []))


@api.post("/items/{item_id}/edits/{kind}")
def edit_file(
    workspace: TheWorkspace,
    item: TheItem,
    kind: FileKind,
    author: Annotated[str, Body()],
    edits: Annotated[list[Edit], Body()],
) -> Response:
    reply = getattr(item, kind).exchange(author, edits)
    if kind == "corrections":
        workspace.note_correction(item)
    return _json(reply)


@api.get("/items/{item_id}/pages")
def page_count(item: TheItem) -> Response:
    return _json(len(item.pages))


@api.get("/items/{item_id}/pages/{number}")
def page(item: TheItem, number: int) -> Response:
    return Response(_pick(item.pages, number), media_type="image/jpeg")


@api.get("/items/{item_id}/strips/{number}/tiles/{index}")
def tile(workspace: TheWorkspace, item: TheItem, number: int, index: int) -> Response:
    scan = workspace.open(item).source.scan
    strip = _pick(scan.strips if scan else (), number)
    return Response(pictures.tile(strip, _pick(range(pictures.tile_count(strip)), index)), media_type="image/jpeg")


@api.get("/items/{item_id}/export/{name}")
def export(
    workspace: TheWorkspace,
    item: TheItem,
    name: Literal["signal.fhr", "signal.csv", "report.pdf", "expert.mat"],
    method: str | None = None,
    guideline: str | None = None,
    channel: str | None = None,
) -> Response:
    opened = workspace.open(item)
    if name == "expert.mat":
        return Response(exports.expert_file(workspace, [item]))
    if name == "report.pdf":
        return Response(exports.report(opened.reading(method, channel), guideline))
    return Response(exports.signal(opened.source.recording, name))


@api.get("/expert.mat")
def export_all(workspace: TheWorkspace) -> Response:
    return Response(exports.expert_file(workspace, workspace.items))
