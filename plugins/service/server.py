"""Runs the service on a port until it is told to end."""

import asyncio
import socket
from pathlib import Path

import uvicorn

import voltwing as vw

from .app import application
from .guards import Access, is_loopback
from .jobs import Jobs, prepare
from .limits import Limits
from .pool import WIND_UP_S, Pool


def run(host: str, port: int, folder: Path, access: Access, limits: Limits, roads: str | None) -> None:
    """Listen at `host` and `port`, and keep the jobs in `folder`; the other parameters are those of `application`."""
    if not (access.token or is_loopback(host)):
        raise vw.InputError(f"others can reach --host {host}, so it needs a token; set VOLTWING_TOKEN to a long secret")
    if access.token and not (access.token.isascii() and access.token.isprintable() and " " not in access.token):
        raise vw.InputError("the token must fit in a header; use only ASCII letters, digits and punctuation")
    prepare(folder)
    with _listening(host, port) as listener:
        solvers = Pool(limits.workers, limits)
        desk = Pool(1, limits)
        app = application(Jobs(folder, solvers), solvers, desk, access, limits, roads)
        config = uvicorn.Config(app, log_level="warning", ws="none", timeout_graceful_shutdown=int(WIND_UP_S))
        address = f"[{host}]" if ":" in host else host
        print(f"Serving at http://{address}:{listener.getsockname()[1]}/ with the jobs in {folder}", flush=True)
        _Server(config, [solvers, desk]).run([listener])


def _listening(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        raise vw.InputError(f"cannot listen at {host}: {error.strerror}; choose another --port or --host") from None


class _Server(uvicorn.Server):
    """Ends the searches before it waits for the open requests, so that each gets its best plan so far."""

    def __init__(self, config: uvicorn.Config, pools: list[Pool]) -> None:
        super().__init__(config)
        self._pools = pools

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        for pool in self._pools:
            await asyncio.to_thread(pool.close)
        await super().shutdown(sockets)
