"""Who may ask: only a page of this server, on this computer, with the token. What is served are patient records."""

import secrets

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from stripscan.viewer.uploads import MAX_SCAN_BYTES

LOOPBACK = "127.0.0.1"
MAX_REQUEST_BYTES = 20_000_000
SCANS_ROUTE = "/api/study/scans"
RESPONSE_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class Guard:
    """Serves an application under `/TOKEN/`.

    The token is in the path and not in a cookie, which a browser would also send to every other port of this computer.
    """

    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self.app = app
        self.root = f"/{token}"
        # Browsers leave out the default port.
        self.hosts = {f"{name}:{port}".removesuffix(":80") for name in (LOOPBACK, "localhost")}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in RESPONSE_HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        respond = self._refusal(scope) or self.app
        await respond({**scope, "root_path": self.root}, receive, send_with_headers)

    def _refusal(self, scope: Scope) -> PlainTextResponse | None:
        headers = Headers(scope=scope)
        host = headers.get("host", "").lower()
        if host not in self.hosts or headers.get("origin") not in (None, f"http://{host}"):
            return PlainTextResponse("The viewer answers only its own page, on this computer.", 403)
        root = "/".join(scope["path"].split("/")[:2])
        if not secrets.compare_digest(root.encode(errors="replace"), self.root.encode()):
            return PlainTextResponse("Open the whole address that `stripscan view` printed; it is new each time.", 403)
        is_scan = scope["method"] == "PUT" and scope["path"].endswith(SCANS_ROUTE)
        limit = MAX_SCAN_BYTES if is_scan else MAX_REQUEST_BYTES
        if "transfer-encoding" in headers or int(headers.get("content-length", 0)) > limit:
            return PlainTextResponse(f"A request must state its length, of {limit:,} bytes at most.", 413)
        return None
