"""`POST /`, as vroom-express answers it."""

from fastapi import APIRouter, Request, Response

import voltwing as vw

from ..formats.vroom.answer import answer_of
from ..formats.vroom.request import problem_from_request
from .bodies import Document, document_of
from .limits import DEFAULT_S
from .pool import Pool
from .routes import as_json
from .searching import Watch, check_seconds, no_plan
from .worker import Line

S_PER_NODE = 0.05
"""Without `options.l` a small request is searched for less than `DEFAULT_S`, as its sender waits."""
LEAST_S = 0.3
"""Leaves room for a first plan on a busy machine."""


def vroom_routes(solvers: Pool, desk: Pool, roads: str | None) -> APIRouter:
    """The route by which the `solvers` answer a request that the `desk` has read. `roads` gives driving times."""
    router = APIRouter()
    body = {"required": True, "content": {"application/json": {"schema": {"type": "object"}}}}

    @router.post("/", openapi_extra={"requestBody": body})
    async def vroom(request: Request) -> Response:
        """Solve a request in VROOM's format, for at most `options.l` seconds."""
        data = await request.body()
        solvers.check_room()
        seconds = await desk.call(time_limit, data)
        return as_json(await solvers.call(answer, data, seconds, roads))

    return router


def time_limit(line: Line, data: bytes) -> float | None:
    """The seconds that the request in `data` asks for, if the server at the end of the `line` allows them."""
    options = document_of(data).get("options")
    given = options.get("l") if isinstance(options, dict) else None
    if given is None:
        return None
    try:
        seconds = float(str(given))  # vroom-express takes a text too
    except ValueError:
        seconds = -1.0
    if not seconds >= 0:
        raise vw.InputError(f"options.l must be a number of seconds, not {given!r}")
    check_seconds(line, seconds, "options.l")
    return seconds


def answer(line: Line, data: bytes, seconds: float | None, roads: str | None) -> Document:
    """The answer to the request in `data`, after so many `seconds` of search on any `roads`."""
    request = document_of(data)
    has_matrices = "matrices" in request or "matrix" in request
    problem = problem_from_request(request, roads=None if has_matrices else roads)
    if seconds is None:
        seconds = min(max(LEAST_S, S_PER_NODE * len(problem.nodes)), DEFAULT_S, line.limits.seconds)
    result = vw.solve(problem, time_limit=seconds, stop=Watch(line, problem).is_over)
    if result.plan is None:
        raise no_plan(problem, result)
    return answer_of(problem, result.plan)
