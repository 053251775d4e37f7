"""A known answer that a release of numba must give before it may compile anything else."""

import pickle
from typing import Any

import numpy as np

from . import internals
from .internals import call_at, copy_records
from .struct import Struct


class _Inner(Struct):
    records: np.ndarray
    count: int


class _Outer(Struct):
    grid: np.ndarray
    inner: _Inner
    total: float
    is_done: bool
    negate: int


def _shift(inner: _Inner) -> float:
    copy_records(inner.records, 0, inner.records, 1, inner.count)
    inner.count -= 7
    return inner.records[2].minutes


_negate = internals.Dispatcher(lambda number: -number, {"allocates": False})


def check() -> None:
    """Raise unless structs, copying, calls by name and by address, infinities and saved code all work."""
    shift = internals.Dispatcher(_shift, {"allocates": False})

    def work(outer: _Outer, zero: float) -> float:
        outer.total += outer.grid[1, 2] * outer.grid.shape[0] + shift(outer.inner)
        outer.grid[1, 0] = call_at(outer.negate, (1.0,))
        outer.is_done = not outer.is_done
        return 1.0 / zero

    outer = _sample()
    shift(outer.inner)
    internals.withhold_code(*shift.overloads.values())
    caller = internals.Dispatcher(work, {"allocates": True})
    _compare(caller)
    [compiled] = caller.overloads.values()
    saved = pickle.loads(internals.dumps(internals.to_saved(caller.entrance_to(compiled), [])))
    _compare(internals.from_saved(saved, caller.targetctx).entry_point)


def _sample() -> _Outer:
    records = np.array([(1, 10.0), (2, 20.0), (3, 30.0)], np.dtype([("node", "i4"), ("minutes", "f8")], align=True))
    inner = _Inner(records=records, count=2)
    return _Outer(grid=np.arange(6.0).reshape(2, 3), inner=inner, total=0.5, negate=internals.entry_of(_negate, 1.0))


def _compare(work: Any) -> None:
    outer = _sample()
    returned = work(outer, 0.0)
    inner = outer.inner
    found = returned, outer.total, outer.is_done, outer.grid[1, 0], inner.count, inner.records.tolist()
    if found != (np.inf, 30.5, True, -1.0, -5, [(1, 10.0), (1, 10.0), (2, 20.0)]):
        raise ArithmeticError("a kernel with a known answer gave another")
