"""The routes under /v1. They only pass bytes on: whatever reads a problem does so in a worker."""

import json
from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel

from . import reviewing
from .bodies import CheckBody, Document, ReplanBody, SearchBody, SimulateBody, SolveBody
from .jobs import Jobs
from .limits import Refusal
from .pool import Pool
from .searching import vet

_SHEETS = {
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "csv": "text/csv",
    "gpx": "application/gpx+xml",
    "geojson": "application/geo+json",
    "json": "application/json",
}


def as_json(document: Document, status: int = 200) -> Response:
    """The answer that holds a `document`, with this `status`."""
    return Response(json.dumps(document), status, media_type="application/json")


def taking(body: type[BaseModel]) -> dict[str, Any]:
    """How the OpenAPI description says that a route takes this `body`."""
    return {"requestBody": {"required": True, "content": {"application/json": {"schema": body.model_json_schema()}}}}


def job_routes(jobs: Jobs, solvers: Pool, desk: Pool) -> APIRouter:
    """The routes of the `jobs`, which the `solvers` solve. The `desk` reads their requests and writes their sheets."""
    router = APIRouter(prefix="/v1")

    async def queued(kind: type[SearchBody], request: Request) -> Response:
        data = await request.body()
        solvers.check_room()
        await desk.call(vet, kind, data)
        return as_json({"id": await run_in_threadpool(jobs.add, kind, data)}, 202)

    async def rendered(id: str, format: str) -> str | bytes:
        state = await run_in_threadpool(jobs.state, id)
        if state["plan"] is None:
            raise Refusal(409, f"the job has no plan; its status is {state['status']}")
        return await desk.call(reviewing.render, await run_in_threadpool(jobs.request, id), state, format)

    @router.post("/jobs", status_code=202, openapi_extra=taking(SolveBody))
    async def solve(request: Request) -> Response:
        """Queue a job that finds a plan, and answer with its `id`."""
        return await queued(SolveBody, request)

    @router.post("/replan", status_code=202, openapi_extra=taking(ReplanBody))
    async def replan(request: Request) -> Response:
        """Queue a job that plans the rest of a day, and answer with its `id`."""
        return await queued(ReplanBody, request)

    @router.get("/jobs/{id}")
    def job(id: str) -> Response:
        """A job's `status`, `progress`, best `plan` so far, `notes` and `error`."""
        return as_json(jobs.state(id))

    @router.delete("/jobs/{id}")
    def cancel(id: str) -> Response:
        """Stop a job and keep its best plan. The answer is the job as it ended."""
        jobs.cancel(id)
        return as_json(jobs.state(id))

    @router.get("/jobs/{id}/report")
    async def report(id: str) -> Response:
        """The report on a job's plan, as one HTML page."""
        return Response(await rendered(id, "html"), media_type="text/html")

    @router.get("/jobs/{id}/plan.{format}")
    async def sheet(id: str, format: str) -> Response:
        """A job's plan as xlsx, csv, gpx, geojson or json."""
        if format not in _SHEETS:
            raise Refusal(404, f"there is no such format; choose from {', '.join(_SHEETS)}")
        saved_as = {"Content-Disposition": f'attachment; filename="plan.{format}"'}
        return Response(await rendered(id, format), headers=saved_as, media_type=_SHEETS[format])

    return router


def plan_routes(solvers: Pool, desk: Pool) -> APIRouter:
    """The routes that judge a plan. A simulation may take long, so it goes to the `solvers` and not the `desk`."""
    router = APIRouter(prefix="/v1")

    @router.post("/check", openapi_extra=taking(CheckBody))
    async def check(request: Request) -> Response:
        """Replay a plan, and answer with `feasible`, `objective` and `violations`."""
        return as_json(await desk.call(reviewing.check, await request.body()))

    @router.post("/simulate", openapi_extra=taking(SimulateBody))
    async def simulate(request: Request) -> Response:
        """Play a plan on uncertain days, and answer with how often it holds."""
        return as_json(await solvers.call(reviewing.simulate, await request.body()))

    return router
