"""Hypothesis strategies and contract checks for the authors of plugins."""

from importlib.util import find_spec

if missing := [name for name in ("hypothesis", "pytest") if find_spec(name) is None]:
    raise ModuleNotFoundError(
        f"voltwing.testing needs {' and '.join(missing)}; install voltwing with its extra, as in"
        " pip install 'voltwing[testing]'",
        name=missing[0],
    )

from .checks import ContractError, check_plugin, parametrize_with_checks
from .instances import charging_curves
from .strategies import drafts, feasible_plans, problems

__all__ = [
    "ContractError",
    "charging_curves",
    "check_plugin",
    "drafts",
    "feasible_plans",
    "parametrize_with_checks",
    "problems",
]
