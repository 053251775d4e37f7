"""Where a search in districts begins: the first worker leads, and the others do its jobs."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

import voltwing as vw

from .atlas import Atlas
from .groups import WholePlan
from .jobs import Method, Worker
from .one_tour import OneTour
from .passes import Passes
from .rounds import Rounds
from .scope import shares_one_tour


def search_districts(run: vw.Run, method: Method) -> bool:
    """Spend a run's budget; or give up early with False, if the whole search is more likely to find a plan."""
    worker = Worker(run, Atlas(run.problem), method)
    if run.workers > 1 and not run.keep_trucks:  # whose parcels would not fit the rehearsal's few trucks
        worker.rehearse()
    draft = worker.whole_draft if shares_one_tour(run) else None
    with _quick_collections(), run.crew(worker.do) as crew:
        if crew is None:
            return True
        if draft is None:
            return Passes(Rounds(run, crew), WholePlan(worker.atlas)).work()
        return OneTour(Rounds(run, crew), worker.atlas, draft).work()


@contextmanager
def _quick_collections() -> Iterator[None]:
    """Each job collects the last one's garbage, which is quick only if all that is older is passed over."""
    gc.freeze()
    try:
        yield
    finally:
        gc.unfreeze()
