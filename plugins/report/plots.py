"""The report's pictures with matplotlib. Each draws on the axes that it is given, or on those of a new figure."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MultipleLocator

import voltwing as vw

from ..shared.text import printable
from . import palette
from .geography import Geography, Leg, Points
from .labels import Labels
from .loads import WEIGHT, capacity, load_line, load_top, loading_places, measures, unit
from .shift import breaks, overtime_min
from .timeline import ACTIVITY_NAMES, Span, Timeline, Window, lanes, timeline, windows
from .totals import add_up, headline, schedules
from .wording import has_clock

MOST_LABELS = 70
MOST_ARROWS = 45
CHART_INCHES = 1.3
"""The height that each chart after the first adds to the figure."""
_MARKERS: dict[str, dict[str, Any]] = {
    "Loading": {"marker": "o", "markersize": 17, "color": palette.LOADING},
    "Break": {"marker": "o", "markersize": 14, "color": palette.ACTIVITY_COLORS["break"]},
    "Unused station": {"marker": "P", "markersize": 7, "color": palette.UNUSED},
    "Left out": {"marker": "X", "markersize": 8, "color": palette.RESERVE},
    "By drone": {"marker": "D", "markersize": 6},
    "By van": {"marker": "o", "markersize": 7},
    "Charging": {"marker": "P", "markersize": 10, "color": palette.STATION},
    "Depot": {"marker": "s", "markersize": 10, "color": palette.DEPOT},
}
_SIGNS: dict[str, dict[str, Any]] = {
    "Chosen start": {"marker": 5, "markersize": 6, "linestyle": "", "color": palette.DEPOT, "clip_on": False},
    "Overtime": {"linewidth": 2, "color": palette.LATE, "solid_capstyle": "butt"},
    "Due": {"marker": "|", "markersize": 5, "linestyle": "", "color": palette.LATE},
    "Late": {"marker": ".", "markersize": 6, "linestyle": "", "color": palette.LATE},
}
"""What a timeline shows besides activities. Marker 5 is an arrowhead whose tip is at the point."""
_DASHES: dict[str, Any] = {"By van": "-", "By drone": "--"}


def plot_map(problem: vw.Problem, plan: vw.Plan, *, ax: Axes | None = None) -> Axes:
    """The drives, the flights (dashed) and the stations.

    Parameters
    ----------
    problem, plan
        A problem, and a plan for it.
    ax
        The axes to draw on; by default those of a new figure.

    Returns
    -------
    Axes
        The axes that were drawn on.
    """
    ax = _prepared(ax, (7, 7))
    geography = Geography.of(problem)
    tours = schedules(problem, plan)
    places = geography.flatten(geography.places)
    keys = {}

    def mark(role: str, points: Points, **style: str) -> None:
        if len(points):
            looks: dict[str, Any] = _MARKERS[role] | style | {"markeredgecolor": "white", "markeredgewidth": 0.7}
            ax.plot(*points.T, linestyle="", zorder=3 + list(_MARKERS).index(role), **looks)
            neutral: dict[str, Any] = {"color": palette.UNUSED} if style and len(tours) > 1 else {}
            keys[role] = Line2D([], [], linestyle=_DASHES.get(role, ""), label=role, **looks | neutral)

    mark("Depot", places[list(problem.depots)])
    for number, tour in enumerate(tours):
        color, drone_color = palette.tour_colors(number, len(tours))
        _draw_legs(ax, geography, geography.flights(tour), drone_color, "--", 1.1)
        _draw_legs(ax, geography, geography.drives(tour), color, "-", 1.8)
        stops = [problem.index[visit.node] for visit in tour.visits]
        mark("By van", places[[node for node in stops if problem.nodes[node].kind == "customer"]], color=color)
        mark("By drone", places[[problem.index[flight.sortie.customer] for flight in tour.flights]], color=drone_color)
        mark("Loading", places[loading_places(problem, tour)])
        mark("Break", geography.flatten(np.reshape([geography.break_place(tour, b) for b in breaks(tour)], (-1, 2))))
    visited = {problem.index[visit.node] for tour in tours for visit in tour.visits}
    mark("Charging", places[[node for node in problem.stations if node in visited]])
    mark("Unused station", places[[node for node in problem.stations if node not in visited]])
    left_out = [problem.index[entry.customer] for entry in plan.unserved if entry.customer in problem.index]
    mark("Left out", places[left_out])
    if len(places) <= MOST_LABELS:
        _label(ax, geography, tours)
    ax.set_aspect("equal", adjustable="datalim")
    if geography.kind == "sketch":
        ax.set(xticks=[], yticks=[], xlabel=geography.caption)
    else:
        ax.set(xlabel="km east", ylabel="km north")
    _legend(ax, list(keys.values()))
    return ax


def plot_timeline(problem: vw.Problem, plan: vw.Plan, *, ax: Axes | None = None) -> Axes:
    """A lane for each van and each drone, coloured by activity, and under them the customers' windows.

    Parameters
    ----------
    problem, plan
        A problem, and a plan for it.
    ax
        The axes to draw on; by default those of a new figure.

    Returns
    -------
    Axes
        The axes that were drawn on.
    """
    tours = schedules(problem, plan)
    rows: list[tuple[str, Sequence[Span], list[Window]]] = []
    vans = {}
    for number, tour in zip(plan.numbers, tours, strict=True):
        line = timeline(problem, tour)
        named = lanes(number if max(number, len(tours)) > 1 else None, tour, line)
        kind = f" ({printable(tour.vehicle.name)})" if tour.vehicle.name else ""
        if line.van:
            vans[len(rows)] = tour, line
        rows += [(name + kind * (row == 0), spans, []) for row, (name, spans) in enumerate(named.items())]
        if found := windows(problem, tour):
            rows.append(("windows", (), found))
    ax = _prepared(ax, (9, 1.4 + 0.35 * len(rows)))
    day = problem.start_min, max((tour.end_min for tour in tours), default=problem.start_min)
    for row, (_, spans, found) in enumerate(rows):
        if found:
            _draw_windows(ax, found, row, day)
        else:
            _draw_spans(ax, spans, row - 0.35, 0.7)
    for row, (tour, line) in vans.items():
        _draw_shift(ax, tour, line, row)
    ax.set_yticks(range(len(rows)), [name for name, _, _ in rows], parse_math=False)
    ax.set(ylim=(max(1, len(rows)) - 0.5, -0.5))
    _time_axis(ax, problem)
    used = {span.activity for _, spans, _ in rows for span in spans}
    used |= {span.activity for _, line in vans.values() for span in line.alongside}
    keys = [Patch(color=palette.ACTIVITY_COLORS[a], label=name) for a, name in ACTIVITY_NAMES.items() if a in used]
    signs = {line.get_label(): line for line in ax.lines}
    _legend(ax, [*keys, *(signs[name] for name in _SIGNS if name in signs)])
    return ax


def plot_battery(problem: vw.Problem, plan: vw.Plan, *, ax: Axes | None = None) -> Axes:
    """Each van's level over time, above the reserve.

    Parameters
    ----------
    problem, plan
        A problem, and a plan for it.
    ax
        The axes to draw on; by default those of a new figure.

    Returns
    -------
    Axes
        The axes that were drawn on.
    """
    ax = _prepared(ax, (9, 3))
    ax.set(ylabel="battery (kWh)")
    if "battery" not in problem.features:
        ax.text(0.5, 0.5, "The van has no battery limit.", ha="center", transform=ax.transAxes)
        return ax
    tours = schedules(problem, plan)
    numbers = plan.numbers
    for place, tour in enumerate(tours):
        if math.isfinite(tour.vehicle.truck.start_kwh):
            _draw_level(ax, timeline(problem, tour).battery, place, numbers)
    if len(tours) > 1:
        _legend(ax, list(ax.lines))
    for reserve_kwh in {vehicle.truck.reserve_kwh for vehicle in problem.vehicles}:
        ax.axhline(reserve_kwh, color=palette.RESERVE, linestyle="--", linewidth=1)
    ax.set_ylim(bottom=0)
    _time_axis(ax, problem)
    return ax


def plot_load(problem: vw.Problem, plan: vw.Plan, *, measure: str = WEIGHT, ax: Axes | None = None) -> Axes:
    """What each van has aboard over time, below its capacity.

    Parameters
    ----------
    problem, plan
        A problem, and a plan for it.
    measure
        The name of a measure, such as `pallets`; by default the weight.
    ax
        The axes to draw on; by default those of a new figure.

    Returns
    -------
    Axes
        The axes that were drawn on.
    """
    known = {*measures(problem), *(name for vehicle in problem.vehicles for name in vehicle.truck.capacity)}
    if measure not in {WEIGHT, *known}:
        raise vw.InputError(f"the problem has no measure {measure!r}; leave it out to draw the weight")
    ax = _prepared(ax, (9, 3))
    ax.set_ylabel(f"load ({printable(unit(measure))})", parse_math=False)
    tours = schedules(problem, plan)
    numbers = plan.numbers
    for place, tour in enumerate(tours):
        _draw_level(ax, load_line(problem, tour, measure), place, numbers)
    if len(tours) > 1:
        _legend(ax, list(ax.lines))
    top = load_top(problem, tours, measure)
    for limit in {capacity(tour.vehicle.truck, measure) for tour in tours}:
        if limit <= top:
            ax.axhline(limit, color=palette.RESERVE, linestyle="--", linewidth=1)
    ax.set_ylim(0, 1.05 * top)
    _time_axis(ax, problem)
    return ax


def _draw_level(ax: Axes, corners: Sequence[tuple[float, float]], place: int, numbers: Sequence[int]) -> None:
    minutes, levels = np.reshape(corners, (-1, 2)).T
    color = palette.tour_colors(place, len(numbers))[0]
    ax.plot(minutes, levels, color=color, label=f"Van {numbers[place]}")
    ax.fill_between(minutes, levels, color=color, alpha=0.1 if len(numbers) == 1 else 0, linewidth=0)


def plot_plan(problem: vw.Problem, plan: vw.Plan) -> Figure:
    """The map beside the timeline and, where the problem has them, the battery and each measure of the load.

    Parameters
    ----------
    problem, plan
        A problem, and a plan for it.

    Returns
    -------
    Figure
        A new figure, titled with the objective.
    """
    has_battery = "battery" in problem.features
    loads = {f"load {measure}": measure for measure in measures(problem)}
    charts = ["battery"] * has_battery + list(loads)
    layout: Any = [["map", chart] for chart in ("timeline", *charts)]
    heights = min(3.0, 0.3 + 0.3 * len(plan.tours)), *[1] * len(charts)
    tours = schedules(problem, plan)
    rows = sum(1 + has_clock(problem) + len({flight.drone for flight in tour.flights}) for tour in tours)
    inches = 12, np.clip(2.8 + 0.22 * rows, 5.8, 24) + CHART_INCHES * len(charts[1:])
    figure, axes = pyplot.subplot_mosaic(layout, figsize=inches, height_ratios=heights, layout="constrained")
    plot_map(problem, plan, ax=axes["map"])
    plot_timeline(problem, plan, ax=axes["timeline"])
    if has_battery:
        plot_battery(problem, plan, ax=axes["battery"]).sharex(axes["timeline"])
    for chart, measure in loads.items():
        plot_load(problem, plan, measure=measure, ax=axes[chart]).sharex(axes["timeline"])
    for chart in charts[1:]:
        if legend := axes[chart].get_legend():  # the first chart's names the vans
            legend.remove()
    result = headline(problem, plan, add_up(problem, tours))
    title = f"{printable(problem.name) or 'Plan'}: {result.label.lower()} {result.value}"
    figure.get_layout_engine().set(w_pad=0.12, h_pad=0.08)  # type: ignore[union-attr, call-arg]
    figure.suptitle(title, fontweight="bold", parse_math=False)
    return figure


def _prepared(ax: Axes | None, inches: tuple[float, float]) -> Axes:
    ax = ax or pyplot.subplots(figsize=inches, layout="constrained")[1]
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def _time_axis(ax: Axes, problem: vw.Problem) -> None:
    ax.set_xlim(left=problem.start_min)
    ax.set_xlabel("time of day" if has_clock(problem) else "minutes")
    if has_clock(problem):
        hours = math.ceil((ax.get_xlim()[1] - problem.start_min) / 8 / 60)
        step = next((step for step in (1, 5, 15, 30) if 8 * step > ax.get_xlim()[1] - problem.start_min), 60 * hours)
        ax.xaxis.set_major_locator(MultipleLocator(step))
        ax.xaxis.set_major_formatter(lambda minutes, _: vw.clock_time(minutes))


def _draw_spans(ax: Axes, spans: Sequence[Span], top: float, height: float) -> None:
    bars = [(span.start_min, span.minutes) for span in spans]
    colors = [palette.ACTIVITY_COLORS[span.activity] for span in spans]
    ax.broken_barh(bars, (top, height), facecolors=colors, edgecolor="white", linewidth=0.3)


def _draw_shift(ax: Axes, tour: vw.Schedule, line: Timeline, lane: int) -> None:
    """A break or a reload takes the lower half of a charge that it runs alongside, and overtime is underlined."""
    if line.alongside:
        _draw_spans(ax, line.alongside, lane, 0.35)
    if tour.vehicle.truck.chooses_start:
        _sign(ax, "Chosen start", [tour.start_min], lane)
    if overtime := overtime_min(tour):
        _sign(ax, "Overtime", [tour.end_min - overtime, tour.end_min], lane + 0.43)


def _sign(ax: Axes, name: str, minutes: Sequence[float], height: float) -> None:
    if minutes:
        ax.plot(minutes, [height] * len(minutes), label=name, **_SIGNS[name])


def _draw_windows(ax: Axes, found: Sequence[Window], lane: int, day: tuple[float, float]) -> None:
    """A line for each window, with a dot where a service starts."""
    rows = 1 + max(window.row for window in found)
    for window in found:
        height = lane - 0.45 + 0.9 * (window.row + 0.5) / rows
        for ends in window.periods:
            ax.plot(np.clip(ends, *day), [height] * 2, color=palette.WINDOW, linewidth=0.8)
        starts = list(window.starts.values())
        ax.plot(starts, [height] * len(starts), ".", color=palette.ACTIVITY_COLORS["serve"], markersize=4)
        _sign(ax, "Due", [window.due_min] if day[0] <= window.due_min <= day[1] else [], height)
        _sign(ax, "Late", [minutes for name, minutes in window.starts.items() if window.late_min(name)], height)


def _draw_legs(ax: Axes, geography: Geography, legs: list[Leg], color: str, dashes: str, width: float) -> None:
    paths = [geography.flatten(leg.path) for leg in legs]
    ax.add_collection(LineCollection(paths, colors=color, linestyles=dashes, linewidths=width))
    arrow = {"arrowstyle": "-|>", "color": color, "linewidth": 0, "mutation_scale": 7 + 4 * width}
    for path in paths if len(geography.places) <= MOST_ARROWS else ():
        before, after = path[len(path) // 2 - 1 : len(path) // 2 + 1]
        middle = (before + after) / 2
        ax.annotate("", middle + (after - before) / 100, middle, arrowprops=arrow | {"shrinkA": 0, "shrinkB": 0})


def _label(ax: Axes, geography: Geography, tours: Sequence[vw.Schedule]) -> None:
    """Write the ids, but for those of unused stations. Depots and stations have the first choice of a place."""
    nodes = geography.problem.nodes
    places = geography.flatten(geography.places)
    visited = {visit.node for tour in tours for visit in tour.visits}
    named = [at for at, node in enumerate(nodes) if node.kind != "station" or node.id in visited]
    named.sort(key=lambda at: nodes[at].kind == "customer")
    paths = [geography.flatten(leg.path) for t in tours for leg in (*geography.drives(t), *geography.flights(t))]
    ax.margins(min(0.3, 0.04 + 0.011 * max(len(node.id) for node in nodes)), 0.08)
    ax.add_artist(Labels(ax, [(printable(nodes[at].id), places[at]) for at in named], places, paths))


def _legend(ax: Axes, keys: Sequence[Any]) -> None:
    spacing: dict[str, Any] = {"ncols": 6, "columnspacing": 1, "handletextpad": 0.4, "handlelength": 1.6}
    ax.legend(handles=keys, loc="lower left", bbox_to_anchor=(0, 1), frameon=False, fontsize=8, **spacing)
