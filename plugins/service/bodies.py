"""The bodies of the requests under /v1. Their docstrings and descriptions go into the OpenAPI description."""

import tempfile
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError

import voltwing as vw

from ..formats.json_limits import screen_problem
from ..risk.figures import DAYS

Document = dict[str, Any]


class ProblemBody(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)

    problem: Document = Field(description="The fields of a problem file.")
    variant: str | None = Field(None, description="The name of a variant, as which to recast the problem.")


class SearchBody(ProblemBody):
    solver: str | None = Field(None, description="The method; by default alns.")
    time_limit: float | None = Field(None, ge=0, description="The most seconds, compiling aside.")
    iterations: int | None = Field(None, ge=0, description="The most iterations.")
    patience: int | None = Field(None, ge=1, description="The most iterations without a better plan.")
    seed: int = Field(0, ge=0, description="The seed of the random choices.")
    workers: int = Field(1, ge=1, description="Cooperating searches.")
    keep_order: bool = Field(False, description="Keep the order of the nodes.")
    keep_trucks: bool = Field(False, description="Keep each customer of the earlier plan on the same van.")
    confidence: float | None = Field(None, description="Make each tour hold on this share of uncertain days.")
    destroy: list[str] | None = Field(None, description="Use only these destroy operators.")
    repair: list[str] | None = Field(None, description="Use only these repair operators.")
    settings: Document = Field({}, description="The solver's other settings.")


class SolveBody(SearchBody):
    """A problem, and the options of solve."""

    start: Document | None = Field(None, description="A plan to start from.")


class CheckBody(ProblemBody):
    """A problem and a plan."""

    plan: Document = Field(description="The fields of a plan file.")


class SimulateBody(CheckBody):
    """A problem, a feasible plan, and the days to play."""

    days: int = Field(DAYS, ge=1, description="How many days to play.")
    seed: int = Field(0, ge=0, description="The same seed gives the same days.")


class ReplanBody(SearchBody):
    """A day that is under way, and the options of solve."""

    plan: Document = Field(description="The plan that is being driven.")
    now: str | float = Field(description='The time, as "11:00" or in minutes after midnight.')
    status: list[Document] = Field([], description="What happened: tour, last_stop, left, battery_kwh, broken.")
    add: list[Document] = Field([], description="The nodes of the stops that have come in.")


Body = TypeVar("Body", bound=BaseModel)


def document_of(data: bytes) -> Document:
    """The JSON object in `data`, which is read under the limits and with the errors of a problem file."""
    with tempfile.TemporaryDirectory(prefix="voltwing-") as folder, vw.blaming("the request"):
        path = Path(folder, "request.json")
        path.write_bytes(data)
        return vw.read_json(path, screen=screen_problem)


def parsed(kind: type[Body], data: bytes) -> Body:
    """The body of this `kind` that `data` holds."""
    try:
        return kind.model_validate(document_of(data))
    except ValidationError as error:
        fault = error.errors()[0]
        field = fault["loc"][0] if fault["loc"] else "the request"
        if fault["type"] == "extra_forbidden":
            raise vw.InputError(f"there is no field {field!r}; choose from {', '.join(kind.model_fields)}") from None
        raise vw.InputError(f"{field}: {fault['msg'].lower()}") from None
