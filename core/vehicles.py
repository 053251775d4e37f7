"""The truck and the drone."""

import math
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from .errors import InputError
from .fields import number, one_of

Matrix = NDArray[np.float64]
METRICS = ("euclidean", "manhattan", "haversine")


def _to_matrix(rows: Any, field: "attrs.Attribute[Any]") -> Matrix | None:
    """A read-only square array in which a missing link (None) is infinite."""
    if rows is None:
        return None
    try:
        if not isinstance(rows, np.ndarray):
            rows = [[math.inf if cell is None else cell for cell in row] for row in rows]
        matrix = np.array(rows)
    except (TypeError, ValueError):
        matrix = np.empty(0)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or matrix.dtype.kind not in "fiu":
        raise InputError(f"{field.name} must be a square table of numbers, with a row and a column for each node")
    matrix = matrix.astype(np.float64, order="C", copy=False)
    for row, column in np.argwhere(~(matrix >= 0))[:1]:
        raise InputError(f"{field.name}[{row}][{column}] is {matrix[row, column]}; give 0 or more, or null for no link")
    matrix.flags.writeable = False
    return matrix


def _matrix_field() -> Any:
    same_cells = attrs.cmp_using(eq=np.array_equal, require_same_type=False)
    converter: Any = attrs.Converter(_to_matrix, takes_field=True)
    return attrs.field(default=None, converter=converter, eq=same_cells, hash=False, repr=False)


@attrs.frozen(kw_only=True)
class Truck:
    """The vans, all alike. A matrix replaces what the coordinates would give; an infinite cell means no road."""

    count: int = attrs.field(default=1, validator=number(1, whole=True))
    speed_kmh: float | None = attrs.field(default=None, validator=number(above=True))
    metric: str = attrs.field(default="euclidean", validator=one_of(*METRICS))
    detour_factor: float = attrs.field(default=1.0, validator=number(1))
    capacity_kg: float = attrs.field(default=math.inf, validator=number(infinite=True))
    battery_kwh: float = attrs.field(default=math.inf, validator=number(above=True, infinite=True))
    initial_kwh: float = attrs.field(default=math.inf, validator=number(infinite=True))
    reserve_kwh: float = attrs.field(default=0.0, validator=number())
    consumption_kwh_per_km: float = attrs.field(default=0.0, validator=number())
    time_min: Matrix | None = _matrix_field()
    distance_km: Matrix | None = _matrix_field()
    energy_kwh: Matrix | None = _matrix_field()

    @property
    def start_kwh(self) -> float:
        """The level on leaving the depot; infinite if energy sets no limit."""
        return min(self.battery_kwh, self.initial_kwh)


@attrs.frozen(kw_only=True)
class Drone:
    """The drone that each truck carries. It flies on the truck's battery."""

    speed_kmh: float | None = attrs.field(default=None, validator=number(above=True))
    metric: str = attrs.field(default="euclidean", validator=one_of(*METRICS))
    endurance_min: float = attrs.field(default=math.inf, validator=number(infinite=True))
    payload_kg: float = attrs.field(default=math.inf, validator=number(infinite=True))
    consumption_kwh_per_min: float = attrs.field(default=0.0, validator=number())
    energy_drawn: str = attrs.field(default="launch", validator=one_of("launch", "recovery"))
    time_min: Matrix | None = _matrix_field()
