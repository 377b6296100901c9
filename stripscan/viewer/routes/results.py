"""The batch's own pages and files, as they lie in its folder."""

from fastapi import APIRouter, HTTPException, Response
from fastapi.responses import FileResponse

from stripscan.batch.html import content_policy
from stripscan.viewer.exports import lies_within
from stripscan.viewer.routes.common import NOT_FOUND, TheStudy, TheWorkspace

router = APIRouter(prefix="/results")


@router.get("/{name:path}")
def result(workspace: TheWorkspace, study: TheStudy, name: str) -> Response:
    """The name is only compared with those of the results. Scans, reads and whatever else lies there stay unserved."""
    wanted = study.results.folder / name
    if wanted not in workspace.result_files or not lies_within(wanted, study.results.folder):
        raise HTTPException(NOT_FOUND)
    return FileResponse(wanted, headers={"Content-Security-Policy": content_policy()})
