"""A batch: every case with every solver and seed, saved run by run so that it can be taken up again."""

import json
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing
from itertools import product
from pathlib import Path
from typing import Any

import voltwing as vw

from ..shared.csv_text import csv_text
from .executors import Executor, Failure, LocalExecutor
from .folders import make_folder
from .runs import MEASURES, Case, Job, Row, plugin_versions

RESULTS = "results.csv"
RECORD_FORMAT = "voltwing-run/1"
SAVE_EVERY_S = 1.0
_OUTCOME = "solver", "seed", "objective", "bound", "status", "seconds", "iterations", *MEASURES
_LAST = "plan", "message", "unserved", "objective_unit"
"""New columns go at the end, so that a script that counts columns keeps working."""


def run_batch(
    cases: Sequence[Case],
    folder: Path | str,
    *,
    solvers: Sequence[str | None] = (None,),
    seeds: Iterable[int] = (0,),
    executor: Executor | None = None,
    references: Mapping[str, float] | None = None,
    on_progress: Callable[[int, int], object] = lambda done, total: None,
    **keywords: Any,
) -> list[Row]:
    """Make the runs that a folder does not hold yet, and write its results.csv.

    Parameters
    ----------
    cases, solvers, seeds
        Each combination is one run. The solver None is the problem's own, or the default.
    folder
        Where the plans, the records of the runs and the table are kept.
    executor
        Who makes the runs; by default a process for each core.
    references
        Values to give gaps to, by the case's name.
    on_progress
        Is called with the number of runs that are done, and the number of all.
    **keywords
        Go to `voltwing.solve`.

    Returns
    -------
    list[dict]
        The rows of results.csv, one for each run.
    """
    for solver in filter(None, solvers):
        vw.plugins().get("solver", solver)
    versions = plugin_versions()
    jobs = [
        Job(case, solver, seed, {**keywords, **case.keywords}, versions)
        for case, solver, seed in product(cases, solvers, seeds)
    ]
    store = _Store(Path(folder), jobs, references)
    to_do = [place for place, row in enumerate(store.rows) if row is None]
    total = sum(isinstance(job.case.problem, vw.Problem) for job in jobs)
    on_progress(done := total - len(to_do), total)
    try:
        with closing((executor or LocalExecutor()).run([jobs[place].portable() for place in to_do])) as finishing:
            for index, outcome in finishing:
                store.add(to_do[index], outcome)
                on_progress(done := done + 1, total)
    finally:
        store.save_table()
    return store.table()


class _Store:
    """The folder of a batch. A run is finished once its record is in runs/, which is written after its plan."""

    def __init__(self, folder: Path, jobs: Sequence[Job], references: Mapping[str, float] | None) -> None:
        self._folder = folder
        self._jobs = jobs
        self._references = references
        self._columns = _columns(jobs, with_gaps=references is not None)
        for part in "plans", "runs":
            make_folder(folder / part)
        self.rows = [self._recall(job) for job in jobs]
        self.save_table()

    def _recall(self, job: Job) -> Row | None:
        if isinstance(job.case.problem, vw.InputError):
            return _failed(str(job.case.problem))
        try:
            row = vw.read_json(self._folder / "runs" / f"{job.key}.json")["results"]
        except (OSError, KeyError, vw.InputError):
            return None
        if "plan" not in row:
            return row
        # Release 0.1.0 recorded no count, as it left nobody out.
        return {"unserved": 0} | row if (self._folder / row["plan"]).is_file() else None

    def add(self, place: int, outcome: tuple[Row, str | None] | Failure) -> None:
        if isinstance(outcome, Failure):
            self.rows[place] = _failed(outcome.message)  # not recorded, so the next batch tries again
        else:
            row, plan = outcome
            name = f"{self._jobs[place].key}.json"
            if plan is not None:
                row["plan"] = f"plans/{name}"
                vw.write_file(self._folder / row["plan"], plan)
            vw.write_file(self._folder / "runs" / name, _record(self._jobs[place], row))
            self.rows[place] = row
        if time.monotonic() > self._saved_at + SAVE_EVERY_S:
            self.save_table()

    def table(self) -> list[Row]:
        """The rows so far, in the order of the jobs and with the same columns each."""
        finished = [(job, row) for job, row in zip(self._jobs, self.rows, strict=True) if row]
        rows = [self._with_gap(job.heading | row | {"objective_unit": job.unit}) for job, row in finished]
        return [{column: row.get(column) for column in self._columns} for row in rows]

    def save_table(self) -> None:
        vw.write_file(self._folder / RESULTS, csv_text(self._columns, self.table()))
        self._saved_at = time.monotonic()

    def _with_gap(self, row: Row) -> Row:
        reference = (self._references or {}).get(row["problem"])
        objective = row.get("objective")
        gap = 100 * (objective / reference - 1) if reference and objective is not None else None
        return row | {"reference": reference, "gap_percent": gap}


def _columns(jobs: Sequence[Job], *, with_gaps: bool) -> list[str]:
    labels = dict.fromkeys(label for job in jobs for label in job.case.labels)
    gaps = "reference", "gap_percent"
    for label in labels.keys() & {"problem", *_OUTCOME, *gaps, *_LAST}:
        raise vw.InputError(f"the results have their own column {label}; give the label another name")
    return ["problem", *labels, *_OUTCOME, *(gaps if with_gaps else ()), *_LAST]


def _record(job: Job, row: Row) -> str:
    """It says what was run, as it outlasts the results.csv that the next command replaces."""
    about = {"format": RECORD_FORMAT, "run": job.heading, "options": job.keywords, "versions": job.versions}
    return json.dumps(about | {"results": row}, indent=2, default=vw.name_of) + "\n"


def _failed(message: str) -> Row:
    return {"status": "error", "message": message}
