"""Holds a plugin to the contract of its kind, by one call or as named pytest cases."""

import inspect
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

import attrs
import hypothesis
import pytest
from hypothesis import HealthCheck, Phase, Verbosity
from hypothesis.errors import Flaky, HypothesisException, Unsatisfiable

from voltwing.base.errors import InputError
from voltwing.files.documents import Document, to_json
from voltwing.files.structuring import refuse_unknown
from voltwing.model import along
from voltwing.registry import name_of, plugins
from voltwing.registry.kinds import KINDS, Functions, Objects, takes

from .memory import meet
from .rules import CONTRACTS
from .rules.common import Case, Rule
from .unconstrained import Shape

Test = TypeVar("Test", bound=Callable[..., None])
_OWN_OPTIONS = "examples", "seed", "shrink"


class ContractError(AssertionError):
    """A plugin broke the rule named `rule`. `problem` holds the fields of the shrunken problem's file."""

    rule: str
    problem: Document


@attrs.frozen(kw_only=True)
class Check:
    """Some rules of one kind's contract. Calling it with a plugin tries them on drawn cases."""

    kind: str
    rules: Sequence[Rule]
    examples: int = 50
    seed: int = 0
    shrink: bool = True
    options: dict[str, Any] = attrs.field(factory=dict)

    def __call__(self, plugin: Any) -> None:
        __tracebackhide__ = True
        plugin = _found(plugin, self.kind)
        contract = CONTRACTS[self.kind]
        failures: list[ContractError] = []
        unmet: dict[Rule, ContractError | None] = {
            rule: None for rule in self.rules if rule in contract.rules_for_some_case
        }

        drawn: list[Case] = []
        if contract.larger:
            meet(plugin)

        def try_case(case: Case) -> None:
            drawn.append(case)
            for rule in (rule for rule in self.rules if rule in unmet or rule not in contract.rules_for_some_case):
                if (failure := self._failure(rule, case)) is None:
                    unmet.pop(rule, None)
                elif rule in unmet and failure.__cause__ is None:
                    unmet[rule] = failure
                else:
                    failures.append(failure)
                    raise AssertionError  # from one place, so that Hypothesis shrinks all faults as one

        try:
            self._as_property(try_case, contract.cases(plugin, **self.options))()
            for case in contract.larger(drawn[:], self.seed, self.options) if contract.larger else ():
                try_case(case)
        except Unsatisfiable:
            raise InputError(
                f"no problem was drawn that the {self.kind} {name_of(plugin)} takes; steer the draw with the options of"
                " `problems`, such as variant=, or give an instance"
            ) from None
        except (AssertionError, Flaky):
            if not failures:
                raise
        for failure in failures[-1:] or filter(None, unmet.values()):
            raise failure

    def _as_property(self, test: Callable[[Case], None], cases: hypothesis.strategies.SearchStrategy[Case]) -> Any:
        settings = hypothesis.settings(
            max_examples=self.examples,
            phases=[Phase.generate, *[Phase.shrink] * self.shrink],
            database=None,
            deadline=None,
            derandomize=False,
            report_multiple_bugs=False,
            suppress_health_check=list(HealthCheck),
            verbosity=Verbosity.quiet,
        )
        return hypothesis.seed(self.seed)(settings(hypothesis.given(cases)(test)))

    def _failure(self, rule: Rule, case: Case) -> ContractError | None:
        cause = None
        try:
            fault = next(iter(rule(case)), None)
        except HypothesisException:
            raise
        except Exception as error:
            fault = f"{type(error).__name__} was raised: {error}"
            cause = error
        if fault is None:
            return None
        facts = [f"{name}: {value}" for name, value in case.facts().items() if value is not None]
        lines = [
            f"The {self.kind} plugin {name_of(case.plugin)} breaks the rule {rule.__name__}: {fault}",
            f"The rule: {inspect.getdoc(rule)}",
            *facts,
            f"problem: {to_json(case.document)}",
        ]
        failure = ContractError("\n".join(lines))
        failure.rule = rule.__name__
        failure.problem = case.document
        failure.__cause__ = cause
        return failure


def check_plugin(plugin: Any, kind: str | None = None, **options: Any) -> None:
    """Raise `ContractError` unless a plugin keeps every rule of its kind.

    Parameters
    ----------
    plugin
        A function, a class, an instance or, with `kind`, a name or a strategy.
    kind
        Is otherwise needed only for a move or a construction that is not installed.
    **options
        `examples` (50), `seed` (0), `shrink` (True) and those of `problems`.
    """
    __tracebackhide__ = True
    _check(plugin, kind, options)(plugin)


def parametrize_with_checks(plugins: Iterable[Any], kind: str | None = None, **options: Any) -> Callable[[Test], Test]:
    """Run a test once for each plugin and rule.

    Parameters
    ----------
    plugins
        Each as `check_plugin` takes it.
    kind, **options
        As in `check_plugin`.

    Returns
    -------
    Callable
        A decorator for a test `(plugin, check)` that calls `check(plugin)`. Its first argument may have any name.
    """
    cases = [
        pytest.param(plugin, attrs.evolve(check, rules=[rule]), id=f"{name}-{rule.__name__}")
        for plugin in plugins
        for check, name in [(_check(plugin, kind, options), plugin if isinstance(plugin, str) else name_of(plugin))]
        for rule in check.rules
    ]

    def decorate(test: Test) -> Test:
        names = [name for name in inspect.signature(test).parameters if name not in ("self", "check")]
        return pytest.mark.parametrize((*names[:1], "check"), cases)(test)

    return decorate


def _check(plugin: Any, kind: str | None, options: dict[str, Any]) -> Check:
    kind = kind or _kind_of(plugin)
    if kind not in CONTRACTS:
        raise InputError(f"there are no checks for the kind {kind!r}; choose from {', '.join(CONTRACTS)}")
    refuse_unknown(options, [*_OWN_OPTIONS, *attrs.fields_dict(Shape)])
    own = {name: value for name, value in options.items() if name in _OWN_OPTIONS}
    drawing = {name: value for name, value in options.items() if name not in own}
    return Check(
        kind=kind, rules=(*CONTRACTS[kind].rules, *CONTRACTS[kind].rules_for_some_case), options=drawing, **own
    )


def _found(plugin: Any, kind: str) -> Any:
    return plugins().get("constraint" if kind == "rule" else kind, plugin) if isinstance(plugin, str) else plugin


def _kind_of(plugin: Any) -> str:
    if issubclass(plugin if isinstance(plugin, type) else type(plugin), along.Rule):
        return "rule"
    for kind, described in KINDS.items():
        if isinstance(described, Objects) and issubclass(
            plugin if isinstance(plugin, type) else type(plugin), described.base
        ):
            return kind
    if not callable(plugin) or isinstance(plugin, type):
        raise InputError(f"cannot tell what kind of plugin {plugin!r} is; give kind=, one of {', '.join(CONTRACTS)}")
    for kind in (kind for kind in CONTRACTS if isinstance(KINDS.get(kind), Functions)):
        if any(entry.value is plugin for entry in plugins().entries(kind)):
            return kind
    return "repair" if takes(plugin, 2) else "destroy"
