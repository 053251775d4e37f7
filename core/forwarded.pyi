from collections.abc import Callable
from typing import Any

from voltwing_plugins.evaluators.split.decoding.passes import decode_order as decode_order
from voltwing_plugins.evaluators.split.decoding.state import Decoder as Decoder
from voltwing_plugins.evaluators.split.orders import Decoded as Decoded
from voltwing_plugins.evaluators.split.orders import best_charges as best_charges
from voltwing_plugins.evaluators.split.orders import decode as decode
from voltwing_plugins.evaluators.split.walking import walk as walk
from voltwing_plugins.reasons.obstacles import obstacles as obstacles
from voltwing_plugins.reasons.reach import Reach as Reach
from voltwing_plugins.reasons.reach import reach as reach
from voltwing_plugins.reasons.trials import with_reasons as with_reasons
from voltwing_plugins.replanning.replanning import replan as replan
from voltwing_plugins.risk.figures import Risk as Risk
from voltwing_plugins.risk.simulation import simulate as simulate
from voltwing_plugins.rules.energy import charge_min as charge_min
from voltwing_plugins.rules.energy import top_of as top_of
from voltwing_plugins.rules.flights import flight_kwh as flight_kwh
from voltwing_plugins.rules.flights import flight_min as flight_min
from voltwing_plugins.rules.flights import is_aloft_too_long as is_aloft_too_long
from voltwing_plugins.rules.flights import launch_kwh as launch_kwh
from voltwing_plugins.rules.flights import loop_end_min as loop_end_min
from voltwing_plugins.rules.flights import retrieve_end_min as retrieve_end_min
from voltwing_plugins.rules.flights import retrieve_kwh as retrieve_kwh
from voltwing_plugins.rules.legs import drive as drive
from voltwing_plugins.rules.legs import may_launch as may_launch
from voltwing_plugins.rules.legs import sortie as sortie
from voltwing_plugins.rules.vehicle import lower_vehicle as lower_vehicle
from voltwing_plugins.testing import ContractError as ContractError
from voltwing_plugins.testing import charging_curves as charging_curves
from voltwing_plugins.testing import check_plugin as check_plugin
from voltwing_plugins.testing import drafts as drafts
from voltwing_plugins.testing import feasible_plans as feasible_plans
from voltwing_plugins.testing import parametrize_with_checks as parametrize_with_checks
from voltwing_plugins.testing import problems as problems

def finder(module: str, namespace: dict[str, Any]) -> Callable[[str], Any]: ...
