"""The applications: one for what was opened, and one for the start page, with one of the first for each study."""

import mimetypes
from functools import cache
from pathlib import Path
from typing import Any

from fastapi import APIRouter, FastAPI, HTTPException, Response
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles
from starlette.concurrency import run_in_threadpool
from starlette.types import Receive, Scope, Send

from fhrcore.errors import StripscanError
from stripscan.viewer.routes import blind, recordings, results, review, study
from stripscan.viewer.routes import shelf as shelf_routes
from stripscan.viewer.routes.common import NOT_FOUND, refusal
from stripscan.viewer.shelf import Shelf
from stripscan.viewer.workspace import Workspace

STATIC = Path(__file__).parent / "static"
# FastAPI would otherwise offer each request's path, with its token, to any OpenTelemetry exporter in the process.
NO_TELEMETRY: Any = dict.fromkeys(("tracing", "metrics", "logs", "operation_spans", "auto_configure"), False)


def create_app(workspace: Workspace) -> FastAPI:
    routers = [recordings.router, review.router, study.router, results.router, blind.router]
    app = _app("study.html" if workspace.study and workspace.study.scans else "index.html", routers)
    app.state.workspace = workspace
    app.mount("/", StaticFiles(directory=STATIC))
    return app


def create_start_app(shelf: Shelf) -> FastAPI:
    """Each study has an address of its own, so that tabs on two of them cannot edit each other's recordings."""
    app_of = cache(create_app)

    async def enter_study(scope: Scope, receive: Receive, send: Send) -> None:
        workspace = await run_in_threadpool(shelf.workspace, scope["path_params"]["key"])
        if workspace is None:
            raise HTTPException(NOT_FOUND)
        await app_of(workspace)(scope, receive, send)

    app = _app("start.html", [shelf_routes.router])
    app.state.shelf = shelf
    app.mount("/studies/{key}", enter_study)
    app.mount("/", StaticFiles(directory=STATIC))
    return app


def _app(front_page: str, routers: list[APIRouter]) -> FastAPI:
    # Windows takes these from its registry, where they are often wrong, and a browser then refuses the files.
    types = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml", ".csv": "text/csv"}
    for suffix, media_type in types.items():
        mimetypes.add_type(media_type, suffix)
    app = FastAPI(openapi_url=None, exception_handlers={StripscanError: refusal}, telemetry=NO_TELEMETRY)
    for router in routers:
        app.include_router(router)

    @app.api_route("/", methods=["GET", "HEAD"], include_in_schema=False)
    def front() -> Response:
        return FileResponse(STATIC / front_page)

    return app
