"""Opening the pickles of earlier releases, whose classes had fewer fields."""

from typing import Any, TypeVar

Class = TypeVar("Class", bound=type)


def fill_in(instance: Any) -> None:
    """Give an unpickled object the defaults of the fields that have been added since."""
    for field in getattr(instance, "__attrs_attrs__", ()):
        if not hasattr(instance, field.name):
            default = field.default.factory() if hasattr(field.default, "factory") else field.default
            object.__setattr__(instance, field.name, default)


def opens_old_pickles(cls: Class) -> Class:
    """A decorator for a slotted attrs class that has gained fields."""
    set_state = vars(cls)["__setstate__"]

    def set_and_fill(instance: Any, state: Any) -> None:
        set_state(instance, state)
        fill_in(instance)

    cls.__setstate__ = set_and_fill  # type: ignore[attr-defined]
    return cls
