"""Answers in the review queue that go beyond one scan's corrections."""

from typing import Annotated, Literal

from fastapi import APIRouter, Body, Response

from fhrcore.errors import InputError
from stripscan import batch
from stripscan.viewer.edits import Change
from stripscan.viewer.routes.common import TheItem, TheStudy, TheWorkspace, as_json, pick

router = APIRouter(prefix="/api")


@router.put("/items/{item_id}/unusable")
def mark_unusable(
    workspace: TheWorkspace, study: TheStudy, item: TheItem, note: Annotated[str, Body(embed=True)]
) -> Response:
    batch.mark_unusable(study.results, item.entry.name, note)
    workspace.follow_results()
    return as_json(None)


@router.delete("/items/{item_id}/unusable")
def mark_usable(workspace: TheWorkspace, study: TheStudy, item: TheItem) -> Response:
    batch.mark_usable(study.results, item.entry.name)
    workspace.follow_results()
    return as_json(None)


@router.put("/items/{item_id}/parts")
def separate(workspace: TheWorkspace, item: TheItem) -> Response:
    scan = workspace.open(item).source.scan
    if scan is None or scan.recording_count < 2 or item.entry.options.part or item.verdict[0] == "gone":
        raise InputError("this is one recording, so there is nothing to separate")
    return as_json({"ids": workspace.separate(item, scan.recording_count)})


@router.delete("/items/{item_id}/parts")
def rejoin(workspace: TheWorkspace, _: TheStudy, item: TheItem) -> Response:
    return as_json({"ids": workspace.separate(item, 1)})


@router.post("/answers")
def answer_for_all(
    workspace: TheWorkspace,
    _: TheStudy,
    ids: Annotated[list[int], Body()],
    field: Annotated[Literal["speed_cm_min", "bpm_range"], Body()],
    value: Annotated[float | list[float] | None, Body()] = None,
) -> Response:
    """Give several scans one speed or scale, or take it back. They leave the queue until they are read again."""
    for item in [pick(workspace.items, number) for number in ids]:
        item.corrections.apply(Change(set={field: value, "accepted": False}))
        item.verdict = "pending", ""
        workspace.note_correction(item)
    workspace.update_results()
    return as_json(None)
