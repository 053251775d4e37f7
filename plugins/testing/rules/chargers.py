"""The contract of a charger."""

from itertools import combinations_with_replacement
from typing import Any

import attrs
import numpy as np
from hypothesis import reject
from hypothesis import strategies as st

from voltwing.files.documents import Document
from voltwing.model.charging import Curve, curve_faults
from voltwing.model.nodes import Node
from voltwing.model.problem import Problem
from voltwing.model.trucks import Truck

from ..instances import instances
from ..witness import with_truck
from .common import Case, Contract, Faults, differ, pickles, repeats, survives_a_file

_NODES = Node("depot", "depot", 0, 0), Node("s1", "station", 0, 0)


@attrs.define(slots=False, repr=False, eq=False)
class ChargerCase(Case):
    """The problem gets its battery only when a rule runs, since that is when the charger is first asked."""

    battery_kwh: float

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        self.document["truck"]["battery_kwh"] = self.battery_kwh

    def run(self) -> Curve:
        return self.plugin.curve_for(self.battery_kwh)

    def inputs(self) -> Document:
        return {}


@st.composite
def _cases(draw: st.DrawFn, charger: Any, **_options: Any) -> ChargerCase:
    instance = draw(instances("charger", charger)) or reject()
    problem = Problem(_NODES, Truck(speed_kmh=60), chargers={"default": instance})
    return ChargerCase(instance, problem, draw(st.sampled_from([10.0, 1.0, 0.3, 33.0, 120.0])))


def curve_rises(case: ChargerCase) -> Faults:
    """The curve starts at 0 min and 0 kWh, rises to at most a full battery, and takes finite times of at least 0."""
    yield from curve_faults(case.outcome, case.battery_kwh)


def compiled_times_agree(case: ChargerCase) -> Faults:
    """Kernels, which read only the breakpoints, time each charge as the replay does."""
    from voltwing.kernels import charge_min  # imports numba

    problem = with_truck(case.problem, battery_kwh=case.battery_kwh)
    ((station, curve),) = problem.curves.items()
    for start, end in combinations_with_replacement(np.linspace(0, curve.top_kwh, 7).tolist(), 2):
        if differ(compiled := charge_min(problem.tables, station, start, end), plain := curve.duration(start, end)):
            yield f"from {start:g} to {end:g} kWh takes {compiled:g} min in kernels and {plain:g} min in the replay"


CONTRACT: Contract = Contract(_cases, (curve_rises, compiled_times_agree, survives_a_file, repeats, pickles))
