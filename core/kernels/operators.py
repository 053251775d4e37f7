"""Operators that the loop calls without leaving compiled code."""

from collections.abc import Callable
from typing import Any
from weakref import WeakKeyDictionary

from ..compiling import entry_of, kernel
from .state import DraftState

_kernels: WeakKeyDictionary[Callable[..., None], Any] = WeakKeyDictionary()
"""Not an attribute of the operator, which `functools.wraps` would hand to a wrapper that must not be bypassed."""


def operator(function: Callable[..., None]) -> Any:
    """A decorator that makes an operator of a function of the draft's state, and compiles it as `kernel` does.

    Parameters
    ----------
    function
        It takes `(state, count)` to destroy, and otherwise `(state)`. It draws from `state.dice`, and makes no arrays.
        In a repair, `insert_unserved` leaves the rest out once the candidate is sure to be rejected.

    Returns
    -------
    Callable
        An operator like any other, which the search calls at no cost.
    """
    compiled = kernel(allocates=False)(function)

    def destroy(draft: Any, count: int, rng: Any) -> None:
        compiled(draft.state, count)

    def reshape(draft: Any, rng: Any) -> None:
        compiled(draft.state)

    wrapper: Callable[..., None] = destroy if function.__code__.co_argcount == 2 else reshape
    for name in "__module__", "__name__", "__qualname__", "__doc__":
        setattr(wrapper, name, getattr(function, name))
    _kernels[wrapper] = compiled
    return wrapper


def address_for(given: Callable[..., object], state: DraftState, *count: int) -> int:
    """Where the loop finds an operator's code for a state, and for a destroy's `count`; 0 if it is not compiled."""
    compiled = next((each for wrapper, each in _kernels.items() if wrapper is given), None)
    return entry_of(compiled, state, *count)
