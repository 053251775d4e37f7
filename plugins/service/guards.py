"""What every request passes before it reaches a route: its host, its origin, its token and its size."""

import ipaddress
import secrets
from collections.abc import Collection
from urllib.parse import urlsplit

import attrs
from fastapi import Request
from fastapi.responses import JSONResponse
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from .limits import Refusal

_HEADERS = {"X-Content-Type-Options": "nosniff", "X-Frame-Options": "SAMEORIGIN", "Cache-Control": "no-store"}
_ADVICE = {401: {"WWW-Authenticate": "Bearer"}, 429: {"Retry-After": "1"}}
_VROOM_CODES = {400: 2, 413: 4}
"""Those of vroom-express for bad input and for too large a request. Any other error has the code 1."""


@attrs.frozen(kw_only=True)
class Access:
    """The `token` that is asked for, if any, and the `hosts` by which the service is known besides its addresses."""

    token: str | None
    hosts: Collection[str]


def refused(request: Request, refusal: Exception) -> JSONResponse:
    """The answer to a `request` that met a `refusal`."""
    assert isinstance(refusal, Refusal)
    is_vroom = request.method == "POST" and request.scope["path"] == "/"
    code = {"code": _VROOM_CODES.get(refusal.status, 1)} if is_vroom else {}
    message = refusal.message.encode(errors="replace").decode()  # it may quote half a character
    return JSONResponse({**code, "error": message}, refusal.status, _ADVICE.get(refusal.status))


def is_loopback(host: str) -> bool:
    """Whether a `host`, a name or an address, is this machine's own."""
    address = _address(host)
    return address.is_loopback if address else host == "localhost"


def _address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None


def _parts(url: str) -> tuple[str, str]:
    """The host, and the host with its port."""
    try:
        parts = urlsplit(url.lower())
    except ValueError:
        return "", ""
    return parts.hostname or "", parts.netloc


@attrs.frozen
class Guards:
    """Passes on to the `app` the requests that have `access`, and a body of at most so many `megabytes`."""

    app: ASGIApp
    access: Access
    megabytes: float

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        size = 0

        async def counted() -> Message:
            nonlocal size
            message = await receive()
            size += len(message.get("body", b""))
            self._check_size(size)
            return message

        async def marked(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        request = Request(scope)
        try:
            self._check(request)
        except Refusal as refusal:
            return await refused(request, refusal)(scope, receive, marked)
        await self.app(scope, counted, marked)

    def _check(self, request: Request) -> None:
        headers = request.headers
        host, site = _parts(f"//{headers.get('host', '')}")
        # A foreign name may have been pointed at this machine, to pass for the service's own site. An address cannot.
        if not (is_loopback(host) or host in self.access.hosts or (self.access.token and _address(host))):
            raise Refusal(403, f"the service is not known as {host!r}; start it with --allow-host for that name")
        holds_no_data = request.method in ("GET", "HEAD") and not request.scope["path"].startswith("/v1")
        is_foreign = "origin" in headers and _parts(headers["origin"])[1] != site
        if is_foreign or (headers.get("sec-fetch-site") in ("cross-site", "same-site") and not holds_no_data):
            raise Refusal(403, "the service does not answer other sites' pages; call it from a server or its own page")
        if self.access.token and not holds_no_data:
            scheme, _, token = headers.get("authorization", "").partition(" ")
            if scheme.lower() != "bearer" or not secrets.compare_digest(token.encode(), self.access.token.encode()):
                raise Refusal(401, "the token is missing or wrong; send it as Authorization: Bearer TOKEN")
        self._check_size(int(headers.get("content-length", 0)))

    def _check_size(self, size: int) -> None:
        if size > self.megabytes * 2**20:
            raise Refusal(413, f"the request is larger than the limit of {self.megabytes:g} MB; split the problem")
