"""Listening on the loopback interface."""

import secrets
import socket

import uvicorn

from fhrcore.errors import UsageError
from stripscan.viewer.app import create_app, create_start_app
from stripscan.viewer.guard import LOOPBACK, Guard
from stripscan.viewer.shelf import Shelf
from stripscan.viewer.workspace import Workspace

TOKEN_BYTES = 16


class Viewer:
    """A server that takes connections from the moment it is made, and answers them once it runs."""

    def __init__(self, workspace: Workspace | Shelf, port: int = 0) -> None:
        try:
            self._socket = socket.create_server((LOOPBACK, port))
        except (OSError, OverflowError) as error:
            raise UsageError(f"port {port} is in use or not allowed; choose another, or leave out --port") from error
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
        port = self._socket.getsockname()[1]
        token = secrets.token_hex(TOKEN_BYTES)
        self.address = f"http://{LOOPBACK}:{port}/{token}/"
        self._workspace = workspace
        app = Guard(create_start_app(workspace) if isinstance(workspace, Shelf) else create_app(workspace), token, port)
        # No access log: it would hold the token.
        config = uvicorn.Config(app, log_level="warning", access_log=False, lifespan="off", ws="none")
        self._server = uvicorn.Server(config)

    def run(self) -> None:
        """Serve until Ctrl+C or `stop`, then finish what a batch is still owed."""
        try:
            self._server.run([self._socket])
        except KeyboardInterrupt:
            pass
        finally:
            self._socket.close()
            self._workspace.close()

    def stop(self) -> None:
        self._server.should_exit = True
