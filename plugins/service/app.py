"""Puts the routes behind the guards."""

from importlib.metadata import version

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from . import page
from .guards import Access, Guards, refused
from .jobs import Jobs
from .limits import Limits, Refusal
from .pool import Pool
from .routes import job_routes, plan_routes
from .vroom import vroom_routes


def application(jobs: Jobs, solvers: Pool, desk: Pool, access: Access, limits: Limits, roads: str | None) -> FastAPI:
    """The service of these `jobs`, for those with `access` and within the `limits`.

    The `solvers` search. The `desk` does the short tasks, which thus never wait for a search. The `roads` are
    for requests in VROOM's format.
    """
    # FastAPI's own pages are off, as they load their scripts from elsewhere.
    app = FastAPI(
        title="Voltwing", version=version("voltwing"), openapi_url="/v1/openapi.json", docs_url=None, redoc_url=None
    )
    app.add_middleware(Guards, access=access, megabytes=limits.megabytes)
    app.add_exception_handler(Refusal, refused)
    for error in HTTPException, RequestValidationError, ClientDisconnect:
        app.add_exception_handler(error, _in_our_form)

    @app.get("/health")
    async def health() -> Response:
        """Answer with the status 200 and nothing else."""
        return Response()

    app.include_router(job_routes(jobs, solvers, desk))
    app.include_router(plan_routes(solvers, desk))
    app.state.desk = desk  # for the page, which reads its lists there
    app.include_router(page.router)
    app.include_router(vroom_routes(solvers, desk, roads))
    return app


def _in_our_form(request: Request, error: Exception) -> Response:
    if not isinstance(error, HTTPException):
        return refused(request, Refusal(400, "the request must be one whole JSON object, sent as application/json"))
    cause = error.__cause__  # FastAPI wraps what is raised while it reads a body
    return refused(request, cause if isinstance(cause, Refusal) else Refusal(error.status_code, error.detail))
