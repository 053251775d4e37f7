"""The four steps that decide a problem's fields: a variant's defaults, the file, the recast, and overrides."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import attrs

from ..base.errors import InputError
from ..model.node_fields import NodeField, as_node_fields, brought_by, known_fields
from ..registry import plugins
from .assumptions import Assumptions
from .documents import MAX_NESTING, Document, leaves, merge, nested, read_toml
from .fleets import kind_changes, without
from .node_changes import node_changes
from .records import node_records
from .storage import PathLike, blaming
from .structuring import refuse_unknown, rows, table, typed
from .variant import Variant, own_fields

Overrides = Mapping[str, Any] | Sequence[Mapping[str, Any]]

_NO_DRONE = {"drone": None}
_NO_BATTERY = {"truck": dict.fromkeys(("battery_kwh", "initial_kwh", "reserve_kwh"))}


def merge_layers(
    document: Mapping[str, Any], recast_as: Variant | PathLike | None, overrides: Overrides, keep_chargers: bool
) -> tuple[Document, Assumptions, Variant | None]:
    """The fields that result, and which of them the user did not give, and the variant that did."""
    layers = _layers(overrides)
    overridden = frozenset(keys for keys, _ in leaves(merge(*layers)))
    removed = frozenset(keys for layer in layers for keys, value in leaves(layer) if value is None)
    recast_as = recast_as or _named_in(merge(*layers))
    named = recast_as or _named_in(merge(document, *layers))
    if named is None:
        return _overridden(merge(document), layers), Assumptions(overridden=overridden, removed=removed), None
    variant = flatten(find_variant(named))
    if recast_as:
        document = _without_old_settings(document, variant)
    defaults = _defaults(variant, [document, *layers])
    fields = merge(defaults, document)
    own = dict(document)
    if recast_as:
        fields = _strip(fields, variant)
        if variant.charger is not None:
            fields = _with_one_charger(
                fields, table(defaults.get("chargers", {}), "chargers").get("default"), keep_chargers
            )
            own.pop("chargers", None)
    fields = _overridden(fields, layers)
    for setting in variant.charger_settings:
        fields.pop(setting, None)
    assumed = Assumptions.of(variant.name, defaults, merge(own, *layers), fields)
    return fields, attrs.evolve(assumed, overridden=overridden, removed=removed), variant


def node_fields_given(recast_as: Variant | None, overrides: Overrides) -> list[NodeField]:
    """The node fields that are known before a file is read: installed, or brought by a variant or an override."""
    tables = [overrides] if isinstance(overrides, Mapping) else overrides
    given = merge(*(nested(key, value) for each in tables for key, value in _items(each) if key != "nodes"))
    return list(declared_in(merge(flatten(recast_as).defaults if recast_as else {}, given)).values())


def declared_in(fields: Mapping[str, Any]) -> dict[str, NodeField]:
    """The node fields of the problem that these fields describe, by name."""
    owners = [*table(fields.get("constraints", {}), "constraints").values(), fields.get("objective")]
    return known_fields([*as_node_fields(fields.get("node_fields", ())), *brought_by(owners).values()])


def _items(overrides: Any) -> list[tuple[str, Any]]:
    given = table(overrides, "each of overrides")
    return [(typed(key, str, "each key of overrides"), value) for key, value in given.items()]


def _named_in(fields: Mapping[str, Any]) -> str | None:
    return typed(fields.get("variant"), str | None, "variant")


def _without_old_settings(document: Mapping[str, Any], variant: Variant) -> Document:
    """The settings of the variant that a file names mean nothing to the one that it is recast as."""
    old: Mapping[str, Any] = {}
    with suppress(InputError):  # a recast is also the way to open a file whose variant is not installed
        if named := _named_in(document):
            old = flatten(find_variant(named)).charger_settings
    return {key: value for key, value in document.items() if key in variant.charger_settings or key not in old}


def _layers(overrides: Overrides) -> list[Document]:
    tables = [overrides] if isinstance(overrides, Mapping) else rows(overrides, "overrides")
    layers: list[Document] = []
    for key, value in (item for given in tables for item in _items(given)):
        layer = nested(key, value)
        if layer.get("nodes") is not None and not isinstance(layer["nodes"], Mapping):
            layer["nodes"] = node_records(layer["nodes"])
        if layers and _changes_other_nodes(layer, layers[-1]):  # one pass over the nodes then does for all
            layers[-1]["nodes"].update(layer["nodes"])
        else:
            layers.append({**layer, "nodes": dict(layer["nodes"])} if _changes_nodes(layer) else layer)
    return layers


def _changes_nodes(layer: Document) -> bool:
    return isinstance(layer.get("nodes"), Mapping)


def _changes_other_nodes(layer: Document, last: Document) -> bool:
    return _changes_nodes(layer) and _changes_nodes(last) and not any(name in last["nodes"] for name in layer["nodes"])


def _overridden(fields: Document, layers: list[Document]) -> Document:
    for layer in layers:
        if _changes_nodes(layer):
            fields = merge(fields, node_changes(fields, layer["nodes"]))
        elif isinstance(layer.get("fleet"), Mapping):
            fields = merge(fields, kind_changes(fields, layer["fleet"]))
        else:
            fields = merge(fields, layer)
    return fields


def _defaults(variant: Variant, given: list[Mapping[str, Any]]) -> Document:
    """The variant's fields. Its charger is sized for the battery that the problem will end up with."""
    charger = variant.charger
    final = merge(variant.charger_settings, variant.defaults, *given)
    if callable(charger):
        battery = table(final.get("truck", {}), "truck").get("battery_kwh", math.inf)
        sized = 0 < typed(battery, float, "truck.battery_kwh") < math.inf
        settings = {
            name: typed(final.get(name, default), type(default), name)
            for name, default in variant.charger_settings.items()
        }
        charger = charger(battery, **settings) if sized else None
    return _strip(merge({"chargers": {"default": charger}}, variant.defaults), variant)


def _strip(fields: Document, variant: Variant) -> Document:
    table(fields.get("truck", {}), "truck")
    if not variant.has_drone:
        fields = without(merge(fields, _NO_DRONE), _NO_DRONE)
    if not variant.has_battery:
        fields = without(merge(fields, _NO_BATTERY), _NO_BATTERY["truck"])
    return fields


def _with_one_charger(fields: Document, charger: Any, keep_named: bool) -> Document:
    """Every station gets the variant's charger, and keeps its price: that belongs to the place, not to the model."""
    old = table(fields.get("chargers", {}), "chargers")
    prices = {name: price for name, given in old.items() if charger is not None and (price := _price_of(given))}
    priced = {name: _priced(charger, price) for name, price in prices.items() if name == "default" or not keep_named}
    recast = {**fields, "chargers": merge({**(old if keep_named else {}), "default": charger, **priced})}
    if not keep_named and isinstance(nodes := fields.get("nodes"), list | tuple):
        recast["nodes"] = [_with_charger_among(node, list(priced), list(old)) for node in nodes]
    return recast


def _price_of(charger: Any) -> Any:
    return charger.get("cost_per_kwh") if isinstance(charger, Mapping) else getattr(charger, "cost_per_kwh", None)


def _priced(charger: Any, price: Any) -> Any:
    if isinstance(charger, Mapping):
        return {**charger, "cost_per_kwh": price}
    has_price = attrs.has(type(charger)) and "cost_per_kwh" in attrs.fields_dict(type(charger))
    return attrs.evolve(charger, cost_per_kwh=price) if has_price else charger


def _with_charger_among(node: Any, names: list[str], old: list[str]) -> Any:
    if not isinstance(node, Mapping):
        return node
    if (plug := node.get("reload_charger")) in old and plug not in names:
        node = {**node, "reload_charger": "default"}
    return node if node.get("charger") in names else merge(node, {"charger": None})


def named_in_file(named: Any, file: Path) -> Any:
    """The variant that a file names. A TOML file is looked for beside it, wherever the program runs."""
    return str((file.parent / named).resolve()) if isinstance(named, str) and _is_toml(named) else named


def _is_toml(named: PathLike) -> bool:
    return str(named).lower().endswith(".toml")


def find_variant(named: Variant | PathLike) -> Variant:
    """A variant itself, the installed one of that name, or the one in a TOML file."""
    if isinstance(named, Variant):
        return named
    if not _is_toml(named):
        return plugins().get("variant", str(named))
    path = Path(named)
    with blaming(path):
        fields: Document = {"name": path.stem} | read_toml(path)
        refuse_unknown(fields, attrs.fields_dict(Variant))
        fields["base"] = named_in_file(fields.get("base"), path)
        return Variant(**{key: value for key, value in fields.items() if value is not None})


def flatten(variant: Variant, heirs: tuple[Variant, ...] = ()) -> Variant:
    """The same variant without a base, and with its constraints, solver and operators among its defaults."""
    if variant in heirs:
        raise InputError(f"the variant {variant.name} is based on itself")
    if len(heirs) >= MAX_NESTING:
        raise InputError(f"variants are based on each other deeper than the limit of {MAX_NESTING} levels")
    base = Variant("") if variant.base is None else flatten(find_variant(variant.base), (*heirs, variant))
    inherited = base.defaults if variant.charger is None else merge(base.defaults, {"chargers": {"default": None}})
    return Variant(
        variant.name,
        defaults=merge(inherited, own_fields(variant)),
        charger=base.charger if variant.charger is None else variant.charger,
        charger_settings=merge(base.charger_settings, variant.charger_settings),
        has_drone=variant.has_drone and base.has_drone,
        has_battery=variant.has_battery and base.has_battery,
        derive=variant.derive or base.derive,
    )
