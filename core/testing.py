"""Hypothesis strategies and contract checks for the authors of plugins."""

from .forwarded import (
    ContractError,
    charging_curves,
    check_plugin,
    drafts,
    feasible_plans,
    parametrize_with_checks,
    problems,
)

__all__ = [
    "ContractError",
    "charging_curves",
    "check_plugin",
    "drafts",
    "feasible_plans",
    "parametrize_with_checks",
    "problems",
]
