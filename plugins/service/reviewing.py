"""The tasks that take a finished plan: checking it, playing it and writing it. They run in a worker."""

import voltwing as vw

from ..risk.figures import risk_to_dict
from .bodies import CheckBody, Document, SimulateBody, document_of, parsed
from .limits import MOST_DAYS, Refusal
from .names import problem_of
from .worker import Line


def check(_: Line, data: bytes) -> Document:
    """Replay the plan in `data`."""
    replayed = vw.replay(*_read(parsed(CheckBody, data)))
    return {
        "feasible": replayed.feasible,
        "objective": replayed.objective if replayed.feasible else None,
        "violations": [str(violation) for violation in replayed.violations],
    }


def simulate(_: Line, data: bytes) -> Document:
    """Play the plan in `data` on uncertain days."""
    body = parsed(SimulateBody, data)
    if body.days > MOST_DAYS:
        raise Refusal(413, f"days is above the service's limit of {MOST_DAYS:,}; ask for fewer")
    problem, plan = _read(body)
    return risk_to_dict(plan, vw.simulate(problem, plan, days=body.days, seed=body.seed))


def render(_: Line, data: bytes, state: Document, format: str) -> str | bytes:
    """The plan in a job's `state` as the writer named `format` gives it; `data` is the job's request."""
    request = document_of(data)
    is_rest = "problem" in state
    problem = problem_of(state["problem"]) if is_rest else problem_of(request["problem"], request.get("variant"))
    writer = vw.plugins().get("writer", format)
    if writer.objections and (reasons := list(writer.objections(problem))):
        raise vw.InputError(f"cannot write {format}: {'; '.join(reasons)}")
    return writer.render(problem, vw.plan_from_dict(state["plan"]))


def _read(body: CheckBody) -> tuple[vw.Problem, vw.Plan]:
    problem = problem_of(body.problem, body.variant)
    with vw.blaming("plan"):
        return problem, vw.plan_from_dict(body.plan)
