"""Where each load of a list comes aboard: at a depot, as a pickup, or at the stop that supplies it."""

import math
from collections.abc import Collection, Sequence
from typing import Any

import voltwing as vw

from ..tables.headings import squeezed
from ..tables.sheets import quoted
from ..tables.table import Table
from .amounts import amount
from .columns import COLLECT_AT, JOB_TYPE, KINDS, PICKUP_WEIGHT
from .jobs import Jobs
from .leftovers import listed
from .orders import Order

Node = dict[str, Any]
_AS_PICKUP = {"weight_kg": "pickup_kg", "load": "pickup"}


def measures(table: Table, stop: Order) -> dict[str, dict[str, float]]:
    """The stop's `load` and `pickup`, from columns such as `load.pallets`. Its rows are added up."""
    found: dict[str, dict[str, float]] = {}
    for name in table.columns:
        field, _, measure = name.partition(".")
        if measure and (total := sum(amount(table, row, name) or 0 for row in stop.rows)):
            found.setdefault(field, {})[measure] = total
    return found


class Loads:
    """Changes the `nodes` of some `stops`, which were all read as deliveries from a depot, to what their rows say.

    `shadowed` are the names of plugins' fields. What may not be meant is added to the `doubts`.
    """

    def __init__(
        self, jobs: Jobs, stops: Sequence[Order], nodes: Sequence[Node], shadowed: Collection[str], doubts: list[str]
    ) -> None:
        self.jobs = jobs
        self.table = jobs.table
        self.shadowed = shadowed
        self.doubts = doubts
        self.nodes = {node["id"]: node for node in nodes}
        self.stops = [stop for stop in stops if self.nodes[stop.id]["kind"] == "customer"]

    def settle(self) -> None:
        suppliers = {stop.supplier.id for stop in self.stops if stop.supplier}
        for stop in self.stops:
            if self.jobs.is_both(stop.rows[0]):
                self._check_both(stop)
            elif stop.is_pickup:
                self._turn_into_pickup(stop, is_supplier=stop.id in suppliers)
        for stop in self.stops:
            if stop.supplier:
                self._pair(stop.supplier, stop)
            self._collect(stop)
        self._doubt_ready_times()
        if unclear := [stop.rows[0] for stop in self.stops if self.jobs.may_be_pickup(stop.rows[0])]:
            job = quoted(self.table.text(unclear[0], JOB_TYPE))
            self.doubts.append(f"{listed(unclear)}: {job} is planned as a delivery; for a pickup, write only Pickup")

    def _check_free(self, stop: Order, field: str) -> None:
        if field in self.shadowed:
            raise vw.InputError(
                f"{listed(stop.rows)}: a plugin's field takes the place of {field}, so this pickup cannot be planned;"
                " rename that field, or remove the row"
            )

    def _own(self, node: Node, field: str) -> Any:
        """Take a value off a node, unless it is that of a plugin's field."""
        return None if field in self.shadowed else node.pop(field, None)

    def _check_both(self, stop: Order) -> None:
        if all(self.table.is_blank(row, PICKUP_WEIGHT) for row in stop.rows):
            raise vw.InputError(
                f"{listed(stop.rows)}: the stop is both a pickup and a delivery; give what is picked up in a column"
                " headed Pickup weight, or give each a row of its own"
            )

    def _turn_into_pickup(self, stop: Order, *, is_supplier: bool) -> None:
        node = self.nodes[stop.id]
        node["drone"] = False  # also where the list gives no weight
        for delivered, picked in _AS_PICKUP.items():
            if not (given := self._own(node, delivered)):
                continue
            self._check_free(stop, picked)
            if not _agree(node.setdefault(picked, given), given):
                raise vw.InputError(
                    f"{listed(stop.rows)}: the pickup has a {delivered} and another {picked}; keep one of the two"
                    + ", or call the stop Pickup & delivery" * (not is_supplier)
                )

    def _pair(self, pickup: Order, delivery: Order) -> None:
        """The parcel and the cost of leaving it out are the delivery's, whichever row gives them."""
        self._check_free(pickup, "collect_at")
        supplier, node = self.nodes[pickup.id], self.nodes[delivery.id]
        for delivered, picked in (_AS_PICKUP | {"skip_cost": "skip_cost"}).items():
            if (given := self._own(supplier, picked)) is None:
                continue
            self._check_free(pickup, delivered)
            if not _agree(node.setdefault(delivered, given), given):
                raise vw.InputError(
                    f"{listed([pickup.rows[0], delivery.rows[0]])} are the pickup and the delivery of {delivery.id!r},"
                    f" but differ in {delivered}; make them agree, or leave one empty"
                )
        node["collect_at"] = pickup.id

    def _collect(self, stop: Order) -> None:
        table = self.table
        if not (row := next((row for row in stop.rows if not table.is_blank(row, COLLECT_AT)), None)):
            return
        text = table.wording(row, COLLECT_AT)
        alike = [text] if text in self.nodes else [name for name in self.nodes if name.casefold() == text.casefold()]
        if not alike and KINDS.get(squeezed(text)) == "depot":  # as that of --depot, which has no row
            return
        with table.at(row, COLLECT_AT):
            if stop.supplier:
                raise vw.InputError(f"the order is picked up in {listed(stop.supplier.rows)}; leave this cell empty")
            if len(alike) != 1 or alike[0] == stop.id or self.nodes[alike[0]]["kind"] == "station":
                raise vw.InputError(f"{quoted(text)} must be the id of a depot or of another customer")
        self.nodes[stop.id]["collect_at"] = alike[0]
        if "pickup_kg" in self.nodes[alike[0]].keys() - self.shadowed:
            self.doubts.append(
                f"what is picked up at {quoted(alike[0])} goes to a depot, and the parcels that are collected there"
                " come on top; if they are the same, leave its weight empty"
            )

    def _doubt_ready_times(self) -> None:
        def is_loaded_on_the_way(stop: Order) -> bool:
            source = None if "collect_at" in self.shadowed else self.nodes[stop.id].get("collect_at")
            return self.nodes[source]["kind"] != "depot" if source else stop.is_pickup

        timed = [stop for stop in self.stops if "ready_min" in self.nodes[stop.id].keys() - self.shadowed]
        if idle := [stop for stop in timed if is_loaded_on_the_way(stop) and not self.jobs.is_both(stop.rows[0])]:
            for stop in idle:
                del self.nodes[stop.id]["ready_min"]
            self.doubts.append(
                f"{listed([stop.rows[0] for stop in idle])}: only a parcel from a depot has a ready time, so that was"
                " passed over; give the pickup's row a window"
            )


def _agree(one: Any, other: Any) -> bool:
    """Weights may have come through other units."""
    return bool(one == other if isinstance(one, dict) else math.isclose(one, other))
