"""The default search on the public sets, beside their reference values and PyVRP.

python benchmarks/records.py [SET ...] [--only PATTERN] [--seconds S] [--data FOLDER]

A file is reached at a gap below 0.005%. Gaps count what each set's authors count:

evrptw   Fewest trucks come first. Those beyond the references' are summed; the gap is over the other files.
lilim    The same.
montoya  Driving and charging, without service.
wcci     The references are those of the competition's winner; later papers report lower values.
mfstsp   The references are those of Murray and Raj's MILP at 8 customers, and of their heuristic beyond.
tspmd    A plan can beat a proved value, as the authors allow no sortie from the first stop to the last.
"""

import math
from collections.abc import Sequence
from statistics import fmean

import attrs
import public
from rivals import ROUNDING, pyvrp_objective

HEADLINE = "tspd", "evdrp"
"""Their papers compare mean minutes, and the other sets' mean gaps."""
TRUCKS_FIRST = "evrptw", "lilim"
TRUCK_COST = 10_000
"""What a truck costs in those sets, where fewer trucks beat any distance."""
REACHED_PERCENT = 0.005


@attrs.frozen
class Row:
    """Files of one set that share a time limit. `part` chooses them on the command line."""

    part: str
    seconds: float
    customers: Sequence[int] = public.ANY_SIZE
    only: str = ""

    @property
    def set(self) -> str:
        return self.part.removesuffix("-small")


ROWS = [
    Row("tspd", 1, [49]),
    Row("tspd", 2, [99]),
    Row("tspd", 10, [174]),
    Row("tspd", 15, [499]),
    Row("evdrp", 5, [100]),
    *(Row(name, 10) for name in (*ROUNDING, "lilim")),
    *(Row(name, 30) for name in ("evrptw", "montoya", "wcci")),
    Row("mfstsp", 2, [8]),
    Row("mfstsp", 10, range(25, 101)),
    Row("tspmd", 3, only="drone.count"),
    Row("tspd-small", 1, range(17)),
    Row("evdrp-small", 1, range(16)),
]


@attrs.frozen
class Outcome:
    customers: int
    value: float
    reference: float
    gap: float
    more_trucks: int
    pyvrp_gap: float | None


def run(row: Row, reference: public.Reference) -> Outcome:
    """Solve one file, and print its line."""
    case = reference.read()
    value = public.objective(case.problem, row.seconds)
    counts_trucks = row.set in TRUCKS_FIRST and math.isfinite(value)
    more = int(value // TRUCK_COST - case.value // TRUCK_COST) if counts_trucks else 0
    shown = f"{more:+} trucks" if more else f"{case.gap(value):+z.2f}%"
    rival = None
    if row.set in ROUNDING:
        rival = case.gap(pyvrp_objective(row.set, reference.path, case.problem, row.seconds))
        shown += f", PyVRP {rival:+z.2f}%"
    print(f"{row.set} {case.name}: {value:.2f} against {case.value:.2f}, {shown}", flush=True)
    return Outcome(len(case.problem.customers), value, case.value, case.gap(value), more, rival)


def described(row: Row, outcomes: list[Outcome]) -> list[object]:
    sizes = sorted({outcome.customers for outcome in outcomes})
    span = f"{sizes[0]:,}" + f"-{sizes[-1]:,}" * (len(sizes) > 1)
    return [f"`{row.part}`", span, f"{row.seconds:g}"]


def minutes(outcomes: list[Outcome]) -> list[object]:
    return [f"{fmean(o.value for o in outcomes):.2f}", f"{fmean(o.reference for o in outcomes):.2f}"]


def gaps(row: Row, outcomes: list[Outcome]) -> list[object]:
    """A plan with another number of trucks than its reference is left out of the mean."""
    ours = _mean([outcome.gap for outcome in outcomes if not outcome.more_trucks])
    if row.set in TRUCKS_FIRST:
        ours += f", {sum(outcome.more_trucks for outcome in outcomes):+} trucks"
    theirs = _mean([outcome.pyvrp_gap for outcome in outcomes if outcome.pyvrp_gap is not None])
    return [f"{sum(outcome.gap < REACHED_PERCENT for outcome in outcomes)}/{len(outcomes)}", ours, theirs]


def _mean(percents: list[float]) -> str:
    if lacking := percents.count(math.inf):
        return f"no plan for {lacking}"
    return f"{fmean(percents):+z.2f}%" if percents else ""


def main() -> None:
    parser = public.command_line(__doc__)
    parser.add_argument("--only", type=public.pattern, default="", help="a pattern that a file's name must contain")
    parser.add_argument("--seconds", type=float, help="the time for each file, in place of its set's")
    options = public.parse(parser, list(dict.fromkeys(row.part for row in ROWS)))
    rows = [attrs.evolve(row, seconds=options.seconds or row.seconds) for row in ROWS if row.part in options.parts]
    # Every file is found first, so that no fetch fails after an hour of runs.
    files = [public.references(row.set, options.data, row.customers, row.only, options.only) for row in rows]
    if not any(files):
        parser.error(f"no file of these sets matches {options.only!r}; benchmarks/references.csv lists them")
    done = [(row, [run(row, each) for each in found]) for row, found in zip(rows, files, strict=True) if found]
    headings = "Set", "Customers", "Seconds"
    public.print_table(
        [*headings, "Mean minutes", "Best published"],
        (described(row, outcomes) + minutes(outcomes) for row, outcomes in done if row.part in HEADLINE),
    )
    public.print_table(
        [*headings, "Reached", "Mean gap", "PyVRP's"],
        (described(row, outcomes) + gaps(row, outcomes) for row, outcomes in done if row.part not in HEADLINE),
    )


if __name__ == "__main__":
    main()
