"""Fields that plugins add to nodes."""

import math
import reprlib
from collections.abc import Iterable, Mapping, Sequence
from types import SimpleNamespace
from typing import Any, NoReturn

import attrs
import numpy as np
from numpy.typing import NDArray

from ..base.errors import InputError
from ..base.fields import as_whole, instance_of, minutes_of_day, number, require, tuple_of
from ..base.matrices import locked
from ..base.readonly import ReadOnlyDict
from ..registry import plugins
from .nodes import SHADOWABLE, Node


@attrs.frozen
class NodeField:
    """A further field of nodes: a column of a stop list, a key in a problem file, an array in `problem.node_values`.

    Declare it by the hook `voltwing_node_fields`, or in the `node_fields` of a constraint, an objective or a problem.

    Parameters
    ----------
    name, summary
        What it is called, such as `volume_m3`, and a line about it. A number whose name ends in `_min` may also be
        given as a time, such as `09:30`.
    default
        The value of a node that gives none. Its type is the field's: a number, true or false, or text.
    minimum, maximum, whole
        The range of a number, with both ends, and whether it must be whole.
    """

    name: str = attrs.field(validator=instance_of("text", str))
    summary: str = attrs.field(default="", validator=instance_of("text", str))
    default: float | bool | str = attrs.field(default=0.0, kw_only=True)
    minimum: float = attrs.field(default=0.0, kw_only=True, validator=number(-math.inf, infinite=True))
    maximum: float = attrs.field(default=math.inf, kw_only=True, validator=number(-math.inf, infinite=True))
    whole: bool = attrs.field(default=False, kw_only=True, validator=instance_of("true or false", bool))

    def __attrs_post_init__(self) -> None:
        if not self.name.isidentifier() or self.name in attrs.fields_dict(Node).keys() - SHADOWABLE:
            raise InputError(f"a node field cannot be named {self.name!r}; choose a new name of letters, digits and _")
        try:
            self.checked(self.default)
        except InputError as error:
            raise InputError(f"the default of {error}") from None

    def checked(self, value: Any) -> float | bool | str:
        """Judge a node's value.

        Parameters
        ----------
        value
            What was given.

        Returns
        -------
        float, bool or str
            The value in the field's type. A wrong one raises an `InputError` that names the field.
        """
        if isinstance(self.default, bool):
            require(value, (bool, np.bool_), self.name, "true or false")
            return bool(value)
        if isinstance(self.default, str):
            require(value, str, self.name, "text in quotes")
            return str(value)
        if self.name.endswith("_min"):
            value = minutes_of_day(value, self)
        infinite = not self.whole and self.default == math.inf
        validate = number(self.minimum, self.maximum, whole=self.whole, infinite=infinite)
        validate(None, SimpleNamespace(name=self.name, default=0, type=float), as_whole(value) if self.whole else value)
        if self.whole and abs(value) > np.iinfo(np.int64).max:
            raise InputError(f"{self.name} must be a number of ordinary size")
        return int(value) if self.whole else float(value)


def as_node_fields(given: Iterable[NodeField]) -> tuple[NodeField, ...]:
    """The declarations as a tuple, if that is what they are."""
    return tuple_of(given, NodeField, "node_fields", "a vw.NodeField")


def brought_by(owners: Iterable[Any]) -> dict[str, NodeField]:
    """The fields that some constraints and objectives declare, by name."""
    return _by_name(field for owner in owners for field in as_node_fields(getattr(owner, "node_fields", ())))


def _by_name(fields: Iterable[NodeField]) -> dict[str, NodeField]:
    found: dict[str, NodeField] = {}
    for field in fields:
        if attrs.evolve(found.setdefault(field.name, field), summary=field.summary) != field:
            raise InputError(f"the node field {field.name} is declared twice, and not alike; rename one")
    return found


def known_fields(own: Iterable[NodeField] = ()) -> dict[str, NodeField]:
    """Every installed field by name, with a problem's `own` laid over them."""
    owners = [entry.value for kind in ("constraint", "objective") for entry in plugins().entries(kind)]
    hooked = [entry.value for entry in plugins().entries("node-field")]
    return _by_name([*hooked, *brought_by(owners).values()]) | {field.name: field for field in own}


class _NodeValues(ReadOnlyDict[str, NDArray[Any]]):
    def __missing__(self, name: str) -> NoReturn:
        raise KeyError(_undeclared(name, self))


def _undeclared(name: object, known: Iterable[str]) -> str:
    return (
        f"{reprlib.repr(name)} is not a declared node field (those are: {', '.join(known) or 'none'});"
        " add a vw.NodeField to the node_fields of the constraint, the objective or the problem"
    )


def node_values(nodes: Sequence[Node], own: Iterable[NodeField]) -> Mapping[str, NDArray[Any]]:
    """Each known field's values, as an array by node. A value that is wrong or undeclared is refused."""
    known = known_fields(own)
    columns = {name: [field.checked(field.default)] * len(nodes) for name, field in known.items()}
    for place, node in enumerate(nodes):
        for name, value in node.fields.items():
            try:
                if name not in known:
                    raise InputError(_undeclared(name, known))
                columns[name][place] = known[name].checked(value)
            except InputError as error:
                raise InputError(f"node {node.id!r}: {error}") from None
    return _NodeValues({name: locked(np.array(column)) for name, column in columns.items()})
