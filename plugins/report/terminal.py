"""A plan, or the reasons for having none, in the terminal. Users' text is never read as markup."""

from collections.abc import Iterable, Sequence
from itertools import starmap

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

import voltwing as vw

from ..shared.text import counted, figure, printable
from .chances import tour_risks, verdict
from .diagnosis import diagnose, reload_cures
from .itinerary import Step, itinerary
from .loads import Exchange, exchanges, has_load_terms
from .shift import has_shift_terms
from .totals import Fact, add_up, facts, flight_path, headline, load_facts, schedules, shift_facts
from .wording import has_clock, has_titles, lateness, moment, tour_title, trip_lines, van_name, window

LONGEST_TABLE = 60
"""Beyond so many rows a table scrolls out of sight, and tours are shown as lists of ids."""
LONGEST_WORD = 24
"""A name is folded between its words, unless one is longer than this."""
WINDOW_WIDTH = len("10:00-12:00,")
"""Several windows stand one below the other."""
MOST_REASONS = 10
MOST_LEFT_OUT = 25
_IMPOSSIBLE = "No feasible plan: proved impossible."
_CURE = "With --allow-unserved, solve plans for as many customers as it can, and says why it leaves out the others."
_STYLES = {"depot": "bold", "station": "green", "customer": ""}


def print_plan(console: Console, problem: vw.Problem, plan: vw.Plan) -> None:
    """Print the itinerary, and below it the totals, where they stay in sight."""
    tours = schedules(problem, plan)
    fits = sum(len(tour.visits) + len(tour.flights) for tour in tours) <= LONGEST_TABLE
    for number, tour, timed in zip(plan.numbers, plan.tours, tours, strict=True):
        if has_titles(problem, max(number, len(tours))):
            say(console, tour_title(problem, number, timed), "bold")
        if fits:
            console.print(_table(problem, itinerary(problem, timed)))
        else:
            _print_briefly(console, problem, tour, timed)
        console.print()
    print_left_out(console, plan)
    sums = add_up(problem, tours)
    _print_facts(console, [headline(problem, plan, sums), *facts(problem, tours, sums)], "bold cyan")
    for number, timed, risk in zip(plan.numbers, tours, tour_risks(problem, plan), strict=False):
        say(console, f"{van_name(number, timed)} {verdict(risk)}.")
    for note in plan.notes:
        say(console, note, "yellow")


def print_shifts(console: Console, problem: vw.Problem, plan: vw.Plan) -> None:
    """Print on the `console` the shifts and the trips of a `plan`, if its `problem` has such terms."""
    if has_shift_terms(problem) or has_load_terms(problem):
        tours = schedules(problem, plan)
        for number, tour in zip(plan.numbers, tours, strict=True):
            say(console, tour_title(problem, number, tour))
            _print_trips(console, problem, tour)
        sums = add_up(problem, tours)
        _print_facts(console, [*load_facts(problem, tours, sums), *shift_facts(sums)], "bold")


def _print_trips(console: Console, problem: vw.Problem, tour: vw.Schedule) -> None:
    for line in trip_lines(problem, tour) if has_load_terms(problem) else ():
        say(console, f"  {line}")


def _print_facts(console: Console, rows: Sequence[Fact], first_style: str) -> None:
    width = max((len(fact.label) for fact in rows), default=0) + 2
    for fact in rows:
        value = (fact.value, first_style if fact is rows[0] else "bold")
        detail = (f"  {printable(fact.detail)}".rstrip(), "dim")
        console.print(Text.assemble(fact.label.ljust(width), value, detail), soft_wrap=True)


def print_no_plan(console: Console, problem: vw.Problem, result: vw.Result, *, kept_order: bool = False) -> None:
    """Say whether a plan is impossible or merely was not found, and why, as far as that can be known."""
    findings = diagnose(problem)
    if (result.status == "infeasible" and not kept_order) or any(finding.proved for finding in findings):
        say(console, _IMPOSSIBLE, "bold red")
    elif kept_order:
        outcome = "is proved impossible" if result.status == "infeasible" else "gave no feasible plan"
        say(console, f"This order, on one truck, {outcome}. Without --keep-order a plan may exist.", "bold red")
    else:
        ending = "before the interruption" if result.interrupted else f"in {figure(result.seconds)} s"
        say(console, f"No feasible plan was found {ending}; one may still exist.", "bold yellow")
        # The solver exact refuses most of the terms of a shift and of the load.
        is_refused = has_shift_terms(problem) or has_load_terms(problem)
        exact = "" if is_refused else ", or settle a small problem with --solver exact"
        say(console, f"Search for longer with --time-limit{exact}.")
    _print_reasons(console, [finding.message for finding in findings])
    for cure in reload_cures(problem, [finding.message for finding in findings]):
        say(console, cure)
    if not problem.allow_unserved:
        say(console, _CURE)
    for note in result.notes:
        if all(note != finding.message for finding in findings):
            say(console, note)


def print_impossible(console: Console, proofs: Sequence[str], cures: Iterable[str] = ()) -> None:
    """Say on the `console` that no plan exists, with the `proofs` of that and any special `cures`."""
    say(console, _IMPOSSIBLE, "bold red")
    _print_reasons(console, proofs)
    for cure in *cures, _CURE:
        say(console, cure)


def print_left_out(console: Console, plan: vw.Plan) -> None:
    """List on the `console` whom the `plan` leaves out, with its reasons."""
    if plan.unserved:
        say(console, f"Left out: {counted(len(plan.unserved), 'customer')}", "bold yellow")
        lines = [f"{entry.customer}: {entry.reason}" if entry.reason else entry.customer for entry in plan.unserved]
        _print_reasons(console, lines, MOST_LEFT_OUT, "; the plan file, the driver's sheet and the report list all")


def _print_reasons(console: Console, reasons: Sequence[str], most: int = MOST_REASONS, rest: str = "") -> None:
    for reason in reasons[:most]:
        say(console, f"- {reason}")
    if len(reasons) > most:
        say(console, f"- and {len(reasons) - most:,} more{rest}")


def _table(problem: vw.Problem, steps: Sequence[Step]) -> Table:
    numbers = {
        "Window": [window(step.node) for step in steps],
        "Arrive": [moment(problem, step.arrive_min) for step in steps],
        "Leave": [moment(problem, step.leave_min) for step in steps],
        "kWh": [step.battery for step in steps],
        "Aboard": [step.aboard for step in steps],
    }
    numbers = {heading: cells for heading, cells in numbers.items() if any(cells)}
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    table.add_column("#", justify="right", no_wrap=True)
    longest = max((cell_len(word) for step in steps for word in printable(step.node.id).split()), default=1)
    table.add_column("Stop", overflow="fold", min_width=min(longest, LONGEST_WORD))
    for heading, texts in numbers.items():
        is_folded = heading in ("Window", "Aboard") and max(map(len, texts)) > WINDOW_WIDTH
        width = WINDOW_WIDTH if is_folded else None
        table.add_column(heading, justify="right", no_wrap=not is_folded, width=width)
    table.add_column("Task", overflow="fold")
    for step, *cells in zip(steps, *numbers.values(), strict=True):
        if step.is_reload:
            table.add_section()
        row = ["" if step.stop is None else str(step.stop), step.node.id, *cells, step.task]
        style = "magenta" if step.stop is None else _STYLES[step.node.kind]
        table.add_row(*(Text(printable(cell)) for cell in row), style=style)
    return table


def _print_briefly(console: Console, problem: vw.Problem, tour: vw.Tour, timed: vw.Schedule) -> None:
    def at(name: str, minutes: float, late_min: float) -> str:
        return (f"{name} {vw.clock_time(minutes)}" if has_clock(problem) else name) + lateness(late_min)

    def stop_words(place: int, exchange: Exchange) -> str:
        stop = tour.stops[place]
        visit = timed.visits[place]
        is_customer = problem.nodes[problem.index[stop.node]].kind == "customer"
        marks = [f"reload for trip {exchange.trip}"] * visit.is_reload + ["pickup"] * bool(exchange.picked_up)
        marks += [f"collect for {', '.join(exchange.loaded_for)}"] if is_customer and exchange.loaded_for else []
        marks += [f"+{figure(stop.charge_kwh, 2)} kWh"] if stop.charge_kwh else []
        return at(stop.node, visit.start_min, visit.late_min) + (f" ({'; '.join(marks)})" if marks else "")

    _print_trips(console, problem, timed)
    say(console, f"Drive: {' > '.join(starmap(stop_words, enumerate(exchanges(problem, timed))))}")
    if tour.sorties:
        paths = ((flight_path(timed, flight.sortie), flight) for flight in timed.flights)
        flights = (
            f"{launch} > {at(name, flight.start_min, flight.late_min)} > {land}"
            for (launch, name, land), flight in paths
        )
        say(console, f"Fly: {'; '.join(flights)}", "magenta")


def say(console: Console, text: str, style: str = "") -> None:
    """Print a line that may hold users' text, as it is and unbroken."""
    console.print(Text(printable(text), style), soft_wrap=True)
