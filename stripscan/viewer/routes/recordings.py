"""Looking at a recording, editing it, and exporting it."""

from dataclasses import replace
from typing import Annotated, Literal

from fastapi import APIRouter, Body, Depends, Query, Response

from fhrcore.analysis import parse_gestation
from stripscan.viewer import exports, payloads, pictures
from stripscan.viewer.edits import Edit
from stripscan.viewer.indices import against_expert
from stripscan.viewer.items import Choices
from stripscan.viewer.routes.common import TheItem, TheWorkspace, as_json, pick

FileKind = Literal["annotation", "corrections"]

router = APIRouter(prefix="/api")


def _choices(
    channel: str | None = None, gestation: str | None = None, keep_false_signal: bool | None = None
) -> Choices:
    return Choices(None, channel, parse_gestation(gestation) if gestation else None, keep_false_signal)


TheChoices = Annotated[Choices, Depends(_choices)]


@router.get("/library")
def library(workspace: TheWorkspace) -> Response:
    return as_json(payloads.library(workspace))


@router.get("/items/{item_id}/record")
def record(workspace: TheWorkspace, item: TheItem, channel: str | None = None) -> Response:
    opened = workspace.open(item, afresh=True)
    return as_json(payloads.record(opened, workspace.reference, channel) | payloads.review(workspace, item, opened))


@router.get("/items/{item_id}/analysis")
def analysis(workspace: TheWorkspace, item: TheItem, method: str, choices: TheChoices) -> Response:
    return as_json(payloads.analysis(workspace.open(item).reading(replace(choices, method=method))))


@router.get("/items/{item_id}/indices")
def indices(
    workspace: TheWorkspace,
    item: TheItem,
    method: Annotated[list[str], Query(default_factory=list)],
    choices: TheChoices,
) -> Response:
    return as_json(against_expert(workspace.open(item), method, choices, item.annotation.read(), workspace.reference))


@router.get("/items/{item_id}/edits/{kind}")
def edited_file(item: TheItem, kind: FileKind, author: str = "") -> Response:
    return as_json(getattr(item, kind).exchange(author, []))


@router.post("/items/{item_id}/edits/{kind}")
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
    return as_json(reply)


@router.get("/items/{item_id}/pages")
def page_count(workspace: TheWorkspace, item: TheItem) -> Response:
    return as_json(len(workspace.keep(item).pages))


@router.get("/items/{item_id}/pages/{number}")
def page(workspace: TheWorkspace, item: TheItem, number: int) -> Response:
    return Response(pick(workspace.keep(item).pages, number), media_type="image/jpeg")


@router.get("/items/{item_id}/strips/{number}/tiles/{index}")
def tile(workspace: TheWorkspace, item: TheItem, number: int, index: int) -> Response:
    scan = workspace.open(item).source.scan
    strip = pick(scan.strips if scan else (), number)
    return Response(pictures.tile(strip, pick(range(pictures.tile_count(strip)), index)), media_type="image/jpeg")


@router.get("/items/{item_id}/export/{name}")
def export(
    workspace: TheWorkspace,
    item: TheItem,
    name: Literal["signal.fhr", "signal.csv", "report.pdf", "expert.mat"],
    choices: TheChoices,
    method: str | None = None,
    guideline: str | None = None,
) -> Response:
    opened = workspace.open(item)
    if name == "expert.mat":
        return Response(exports.expert_file(workspace, [item]))
    if name == "report.pdf":
        return Response(exports.report(opened.reading(replace(choices, method=method)), guideline))
    return Response(exports.signal(opened.source.recording, name))


@router.get("/expert.mat")
def export_all(workspace: TheWorkspace) -> Response:
    return Response(exports.expert_file(workspace, workspace.items))
