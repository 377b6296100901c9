"""The study page: adding files, starting long work, and fetching what it made."""

from collections import Counter
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Body, HTTPException, Request, Response
from fastapi.responses import FileResponse, StreamingResponse
from starlette.concurrency import run_in_threadpool

from fhrcore.errors import InputError, OutputError, StripscanError
from stripscan.batch import blind_reads, summary
from stripscan.batch.sharing import LIMITS
from stripscan.batch.workers import Progress
from stripscan.viewer import exports, payloads, uploads
from stripscan.viewer.routes.common import NOT_FOUND, TheStudy, TheWorkspace, as_json, told
from stripscan.viewer.study import Study, TableKind
from stripscan.viewer.wording import plain
from stripscan.viewer.workspace import Workspace

router = APIRouter(prefix="/api/study")


@router.get("")
def standing(workspace: TheWorkspace, study: TheStudy) -> Response:
    workspace.hurry()
    # Taken first: a page that is told of no work stops asking, and must not be left with what came before its end.
    activities = [asdict(activity) for activity in workspace.background.activities]
    return as_json(
        {
            "name": study.name,
            "folder": str(study.folder if study.scans else study.results.folder),
            "takes_scans": study.scans is not None,
            "guideline": study.guideline,
            "guidelines": payloads.guidelines(),
            "limits": payloads.upload_limits(),
            "activities": activities,
            "failures": {task: told(error) for task, error in workspace.background.failures.copy().items()},
            "is_behind": workspace.is_behind,
            "statuses": Counter(item.verdict[0] for item in workspace.items if item.verdict[0] != "gone"),
            "worth_retrying": sum(item.entry.stopped_worker and item.is_waiting for item in workspace.items),
            "tables": {kind: [path.name for path in study.tables(kind)] for kind in ("reads", "details")},
            "data_sets": [data_set.number for data_set in study.data_sets()],
            "left_out": {name: plain(why) for name, why in workspace.left_out_of_data_set.items()},
            "sharing_limits": LIMITS,
            **(
                _findings(study, is_busy=bool(activities))
                if study.has_results
                else {"readers": [], "agreement": "absent", "skipped": []}
            ),
        }
    )


def _findings(study: Study, *, is_busy: bool) -> dict[str, Any]:
    """Whether the agreement is current takes a look at every result, and is not asked while those are changing."""
    results = study.results
    return {
        "readers": [[name, len(blind_reads.load(results, name))] for name in blind_reads.readers(results)],
        "agreement": "outdated" if is_busy else _agreement_state(study),
        "skipped": results.skipped(),
    }


def _agreement_state(study: Study) -> str:
    state = summary.agreement_state(study.results)
    if state != "current" or not (study.folder / "reads").is_dir():
        return state
    # Adding or removing a table touches its folder.
    made_at = study.results.reports["agreement.json"].stat().st_mtime
    return "outdated" if (study.folder / "reads").stat().st_mtime > made_at else state


@router.put("/guideline")
def set_guideline(workspace: TheWorkspace, study: TheStudy, name: Annotated[str, Body(embed=True)]) -> Response:
    _scans_of(study)
    study.set_guideline(name)
    if study.has_results:
        workspace.read_scans()
    return as_json(None)


@router.put("/scans")
async def add_scan(request: Request, workspace: TheWorkspace, study: TheStudy, name: str) -> Response:
    place = uploads.place_in(_scans_of(study), name)
    if workspace.scan_file_count >= uploads.MAX_FILES:
        raise InputError(f"a study holds up to {uploads.MAX_FILES:,} files; start another one")
    stored, is_new = await uploads.receive(place, request.stream(), _size(request))
    workspace.scan_file_count += is_new
    workspace.has_unread_scans |= is_new
    return as_json({"name": stored.name, "is_new": is_new, "is_renamed": stored != place})


@router.put("/tables/{kind}")
async def add_table(request: Request, workspace: TheWorkspace, study: TheStudy, kind: TableKind, name: str) -> Response:
    if not study.has_results:
        raise InputError("a table names scans, so add those first")
    place = uploads.place_in(study.folder / kind, name.rpartition("/")[2])
    stored, is_new = await uploads.receive(place, request.stream(), _size(request))
    try:
        await run_in_threadpool(study.check_tables, kind, study.tables(kind))
    except StripscanError:
        if is_new:
            stored.unlink()
        raise
    _follow_tables(workspace, kind)
    return as_json({"name": stored.name, "is_new": is_new, "is_renamed": stored != place})


@router.delete("/tables/{kind}")
def remove_table(workspace: TheWorkspace, study: TheStudy, kind: TableKind, name: str) -> Response:
    table = next((path for path in study.tables(kind) if path.name == name), None)
    if table is None:
        raise HTTPException(NOT_FOUND)
    try:
        table.unlink()
    except OSError as error:
        raise OutputError(f"it cannot be removed ({error.strerror}); close it in other programs", table) from error
    _follow_tables(workspace, kind)
    return as_json(None)


@router.post("/tasks/{task}")
def start(workspace: TheWorkspace, study: TheStudy, task: Literal["read", "agreement", "share"]) -> Response:
    def share(progress: Progress) -> None:
        workspace.left_out_of_data_set = study.share(progress)

    if task == "read":
        workspace.read_scans()
    else:
        workspace.update_results()
        workspace.background.ask(task, share if task == "share" else study.report_agreement)
    return as_json(None)


@router.delete("/tasks")
def stop(workspace: TheWorkspace, _: TheStudy) -> Response:
    workspace.background.stop()
    return as_json(None)


@router.get("/results.zip")
def all_results(workspace: TheWorkspace, study: TheStudy) -> Response:
    packed = exports.zipped(workspace.result_files, study.results.folder)
    return StreamingResponse(packed, media_type="application/zip")


@router.get("/reads.csv")
def all_blind_reads(study: TheStudy) -> Response:
    return Response(exports.blind_reads_table(study.results), media_type="text/csv")


@router.get("/data-sets/{number}/{part}")
def data_set(study: TheStudy, number: int, part: Literal["archive", "key"]) -> Response:
    path = next((getattr(each, part) for each in study.data_sets() if each.number == number), None)
    if path is None or not exports.lies_within(path, study.folder):
        raise HTTPException(NOT_FOUND)
    return FileResponse(path, filename=path.name)


def _scans_of(study: Study) -> Path:
    if study.scans is None:
        raise InputError("these results were not made in the browser; start a study to add scans or change its options")
    return study.scans


def _size(request: Request) -> int:
    return int(request.headers.get("content-length", 0))


def _follow_tables(workspace: Workspace, kind: TableKind) -> None:
    if kind == "details":
        workspace.read_scans()
