"""Only this machine's own page may use the editor.

Any site that the user has open can send requests to a loopback address, or have its own name lead there. The first
kind of request carries a foreign Origin, and the second a foreign Host.
"""

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

HOST = "127.0.0.1"
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; "
    "frame-ancestors 'none'; base-uri 'none'; form-action 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache",
}
_HTTP_PORT = 80


class OwnPageOnly:
    def __init__(self, app: ASGIApp, port: int) -> None:
        self.app = app
        self.hosts = {name if port == _HTTP_PORT else f"{name}:{port}" for name in (HOST, "localhost")}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        if scope["type"] == "lifespan" or self._is_own(Headers(scope=scope)):
            await self.app(scope, receive, send_with_headers)
        else:
            refusal = PlainTextResponse("Only the editor's own page may ask; use the address that it printed.", 403)
            await refusal(scope, receive, send_with_headers)

    def _is_own(self, headers: Headers) -> bool:
        host = headers.get("host", "")
        is_from_a_link = headers.get("sec-fetch-mode") == "navigate" and "origin" not in headers
        is_from_elsewhere = headers.get("sec-fetch-site") in ("cross-site", "same-site") and not is_from_a_link
        return (
            host in self.hosts and headers.get("origin", f"http://{host}") == f"http://{host}" and not is_from_elsewhere
        )
