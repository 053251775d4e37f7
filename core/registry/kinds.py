"""The kinds of plugin: the hook of each, and what it must return."""

import difflib
import inspect
from collections.abc import Iterator
from importlib import import_module
from operator import attrgetter
from typing import Any

import attrs
import pluggy

from .hooks import PROJECT

NAMELESS = 'lacks a name; give the class a line such as name = "mine", without an annotation'


@attrs.frozen
class Functions:
    """A kind whose plugins are called with so many arguments; None leaves them open."""

    hook: str
    arguments: tuple[str, ...] | None

    def fault(self, thing: Any) -> str | None:
        if not callable(thing) or isinstance(thing, type):
            return "is not a function, a partial or a callable object"
        if getattr(thing, "__name__", None) == "<lambda>" and not hasattr(thing, "name"):
            return "has no name; use def"
        if self.arguments is not None and not takes(thing, len(self.arguments)):
            return f"cannot be called as ({', '.join(self.arguments)})"
        return None


@attrs.frozen
class Objects:
    """A kind whose plugins are instances of a public class, which is named so that it loads only when needed."""

    hook: str
    base_name: str

    @property
    def base(self) -> type:
        return attrgetter(self.base_name)(import_module(PROJECT))

    def fault(self, thing: Any) -> str | None:
        return None if isinstance(thing, self.base) else f"is not a voltwing.{self.base_name}"


@attrs.frozen
class Classes(Objects):
    """A kind whose plugins are subclasses of a public class."""

    def fault(self, thing: Any) -> str | None:
        if isinstance(thing, self.base):
            return "is an instance; return its class"
        if not (isinstance(thing, type) and issubclass(thing, self.base)):
            return f"is not a subclass of voltwing.{self.base_name}"
        if missing := getattr(thing, "__abstractmethods__", ()):
            return f"does not define {', '.join(sorted(missing))}"
        if not isinstance(getattr(thing, "name", None), str):
            return NAMELESS
        if _hides_fields(thing):
            return "has fields that files and settings cannot reach; give the class the decorator @attrs.frozen"
        return None


def _hides_fields(cls: type) -> bool:
    if hasattr(cls, "_parts"):  # a Struct's fields are for kernels
        return False
    annotations = inspect.get_annotations(cls).items()
    fields = [name for name, annotation in annotations if name != "name" and "ClassVar" not in str(annotation)]
    return bool(fields) and "__attrs_attrs__" not in vars(cls)


KINDS: dict[str, Functions | Objects] = {
    "destroy": Functions("voltwing_destroy_operators", ("draft", "count", "rng")),
    "repair": Functions("voltwing_repair_operators", ("draft", "rng")),
    "move": Functions("voltwing_moves", ("draft", "rng")),
    "construction": Functions("voltwing_constructions", ("draft", "rng")),
    "selection": Classes("voltwing_selections", "Selection"),
    "acceptance": Classes("voltwing_acceptances", "Acceptance"),
    "evaluator": Classes("voltwing_evaluators", "Evaluator"),
    "charger": Classes("voltwing_chargers", "Charger"),
    "constraint": Classes("voltwing_constraints", "Constraint"),
    "objective": Classes("voltwing_objectives", "Objective"),
    "node-field": Objects("voltwing_node_fields", "NodeField"),
    "solver": Classes("voltwing_solvers", "Solver"),
    "variant": Objects("voltwing_variants", "Variant"),
    "reader": Objects("voltwing_readers", "Reader"),
    "plan-reader": Objects("voltwing_plan_readers", "PlanReader"),
    "writer": Objects("voltwing_writers", "Writer"),
    "roads": Objects("voltwing_roads", "Roads"),
    "command": Functions("voltwing_commands", None),
}


def takes(function: Any, count: int) -> bool:
    """Whether a function can be called with so many arguments; one that does not tell is believed."""
    try:
        inspect.signature(function).bind(*range(count))
    except TypeError:
        return False
    except ValueError:
        pass
    return True


def hook_faults(manager: pluggy.PluginManager, module: Any) -> Iterator[str]:
    """The slips that pluggy would pass over in silence."""
    if getattr(getattr(module, "__spec__", None), "_initializing", False):  # so some hooks may be yet to come
        yield "vw.plugins() is needed while the module is imported; import your plugins inside the hooks"
    known = [kind.hook for kind in KINDS.values()]
    marked = 0
    for name in dir(module):
        options = manager.parse_hookimpl_opts(module, name)
        if options is None:
            if name.startswith(f"{PROJECT}_") and inspect.isroutine(getattr(module, name)):
                yield f"{name} lacks the decorator @voltwing.hookimpl"
            continue
        marked += 1
        if (hook := options.get("specname") or name) not in known and not options.get("optionalhook"):
            yield f"{hook} is not a hook; the nearest is {difflib.get_close_matches(hook, known, 1, 0)[0]}"
    if not marked:
        yield "no function has the decorator @voltwing.hookimpl; the entry point must name the module with the hooks"
