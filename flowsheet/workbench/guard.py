"""Lets in only the browser that was given the printed address."""

import secrets

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

HEADERS = {
    # Vue compiles its templates in the page. Nothing may come from, or go to, another host.
    "Content-Security-Policy": "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:; frame-ancestors 'none'",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
}


class Guard:
    """The token comes with the first request, and in a cookie with all the others."""

    def __init__(self, app: ASGIApp, port: int):
        self.app, self.token = app, secrets.token_urlsafe(24)
        self._hosts, self._cookie = {f"127.0.0.1:{port}", f"localhost:{port}"}, f"flowsheet-{port}"

    def _is_token(self, text: str) -> bool:
        return secrets.compare_digest(text.encode(errors="replace"), self.token.encode())

    def _refusal(self, request: HTTPConnection) -> str:
        host = request.headers.get("host")
        if host not in self._hosts or request.headers.get("origin", f"http://{host}") != f"http://{host}":
            return "The workbench answers only its own page."
        if self._is_token(request.query_params.get("token", "")):
            return ""
        # A browser also sends the cookie on behalf of pages from other ports of this machine.
        own = request.headers.get("sec-fetch-site", "none") in ("none", "same-origin")
        known = self._is_token(request.cookies.get(self._cookie, ""))
        return "" if own and known else "Use the whole address that `flowsheet open` printed."

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def stamped(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update(HEADERS)
                if "token" in request.query_params:
                    headers.append("Set-Cookie", f"{self._cookie}={self.token}; HttpOnly; SameSite=Strict; Path=/")
            await send(message)

        if scope["type"] == "lifespan":
            await self.app(scope, receive, send)
        elif not (refusal := self._refusal(request := HTTPConnection(scope))):
            await self.app(scope, receive, stamped)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": 1008})
        else:
            await PlainTextResponse(refusal, 403)(scope, receive, send)
