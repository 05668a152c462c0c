"""The sign-in that stands before every page, websocket, download and upload."""

import hashlib
import hmac
import html
import re
import time
from collections.abc import Sequence
from urllib.parse import parse_qs, urlsplit

from starlette.requests import ClientDisconnect, HTTPConnection, Request
from starlette.responses import HTMLResponse, PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.websockets import WebSocketClose

SIGN_IN = "/sign-in"
LIFETIME = 30 * 24 * 3600
_MAX_FORM_BYTES = 200_000
_FORM = """<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>Sign in · BrainSync</title><link rel="icon" href="data:,">
<style>
:root {{ color-scheme: light dark; font: 16px/1.5 system-ui, sans-serif }}
form {{ display: grid; gap: .6rem; max-width: 22rem; margin: 22vh auto; padding: 1rem }}
h1, p {{ margin: 0 }}
input, button {{ font: inherit; padding: .5rem; border: 1px solid #8a94a3; border-radius: .4rem }}
button {{ background: #0f766e; color: #fff; border: 0; cursor: pointer }}
[role=alert] {{ color: light-dark(#b42318, #ff9b8f) }}
</style>
<form method="post" action="{action}">
<h1>BrainSync</h1><p>Whoever runs this dashboard has its access token.</p>
<label for="token">Access token</label>
<input id="token" name="token" type="password" autocomplete="current-password" required autofocus>
<input name="next" type="hidden" value="{link}">
<p role="alert">{problem}</p><button>Sign in</button>
</form></html>"""


class Gate:
    """ASGI middleware. The cookie is a signed date: it outlives a restart, but not its token."""

    def __init__(self, app: ASGIApp, token: str, names: Sequence[str]) -> None:
        self.app, self.names, self.key = app, names, _digest(token)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        answer = self.app if scope["type"] == "lifespan" else await self._answer(scope, receive)
        await answer(scope, receive, send)

    async def _answer(self, scope: Scope, receive: Receive) -> ASGIApp:
        asking = HTTPConnection(scope)
        refusal = self._refusal(asking)
        if scope["type"] == "websocket":
            return self.app if not refusal and self._signed_in(asking) else WebSocketClose(1008)
        if refusal:
            return PlainTextResponse(refusal, 403)
        if (scope["method"], scope["path"]) == ("POST", SIGN_IN):
            return await self._sign_in(Request(scope, receive))
        if scope["path"] == SIGN_IN:
            return _form("/")
        if self._signed_in(asking):
            return self.app
        path, query = (scope[part].decode("latin-1") for part in ("raw_path", "query_string"))
        return _form(f"{path}?{query}" if query else path)

    def _refusal(self, asking: HTTPConnection) -> str:
        host = asking.headers.get("host", "").lower()
        try:
            if urlsplit(f"//{host}").hostname not in self.names:
                return "BrainSync does not answer to this name. Start it with --server-name NAME."
            # Other sites of the same institute count as the same site, and are sent the cookie.
            if urlsplit(asking.headers.get("origin", f"//{host}")).netloc.lower() == host:
                return ""
        except ValueError:
            pass
        return "This request came from another site, or a proxy has changed its Host header."

    def _ticket(self, until: str) -> str:
        return f"{until}.{hmac.new(self.key, _digest(until), 'sha256').hexdigest()}"

    def _signed_in(self, asking: HTTPConnection) -> bool:
        ticket = asking.cookies.get(_cookie_name(asking), "")
        until = ticket.partition(".")[0]
        genuine = hmac.compare_digest(_digest(ticket), _digest(self._ticket(until)))
        return genuine and time.time() < int(until)

    async def _sign_in(self, request: Request) -> Response:
        body = b""
        try:
            async for piece in request.stream():
                if len(body := body + piece) > _MAX_FORM_BYTES:
                    return PlainTextResponse("That is too long for a sign-in.", 413)
        except ClientDisconnect:
            return Response(status_code=400)
        given = {name: values[0] for name, values in parse_qs(body.decode("latin-1")).items()}
        link = given.get("next", "")
        link = link if re.fullmatch(r"/(?![/\\])[!-~]*", link) else "/"
        if not hmac.compare_digest(_digest(given.get("token", "").strip()), self.key):
            return _form(link, "That is not the access token. Paste it again.")
        response = RedirectResponse(link, 303)
        response.set_cookie(
            _cookie_name(request),
            self._ticket(str(int(time.time()) + LIFETIME)),
            max_age=LIFETIME,
            httponly=True,
            samesite="lax",  # "strict" would ask again whenever a link is followed from a mail
            secure="https" in (request.scope["scheme"], request.headers.get("x-forwarded-proto")),
        )
        return response


def _digest(text: str) -> bytes:
    return hashlib.sha256(text.encode(errors="replace")).digest()


def _cookie_name(asking: HTTPConnection) -> str:
    """Cookies know nothing of ports, and one computer may serve two dashboards."""
    return f"brainsync-{_digest(asking.headers['host']).hex()[:8]}"


def _form(link: str, problem: str = "") -> Response:
    page = _FORM.format(action=SIGN_IN, link=html.escape(link), problem=problem)
    return HTMLResponse(page, 401, {"Cache-Control": "no-store", "X-Frame-Options": "DENY"})
