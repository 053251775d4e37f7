"""How one repair differs from the next.

Each insertion is chosen by itself, which can be unwise for all together: one long sortie may rule out two short ones.
So every iteration draws how much it shuns what. Now and then, and always where Python has overruled the prices, it is
bold and departs far from them.
"""

import numpy as np

from voltwing.kernels import Dice, below, uniform
from voltwing.kernels.dice import scramble

from ...rules.compiled import compiled, inline
from .listing import fresh
from .records import ALL_IT_CAN, WHAT_IS_FREE, WHAT_PAYS
from .state import SortiesState

LEAST_ALOFT_BIAS = 0.02
MORE_ALOFT_BIAS = 0.4
"""A drone that is away cannot serve another customer, so its time always costs the first, and up to the second more."""
STATION_NOISE = 0.5
BOLD_STATION_NOISE = 4.0
"""The nearest station is not always on the way of the customers who come later."""
BLIND_BLINKS = 3.0
"""Where prices may be wrong, up to so many times the usual share of places is overlooked."""
UNRATIONED_SHARE = 0.2
ONE_MORE_SHARE = 0.15
"""Where sorties are limited, these shares of the repairs may add any number, or one more than the ruin has freed."""
LEEWAY_SHARE = 0.1
"""At least so many repairs count on breaks to make way. Most such places are tried in vain."""
ODD_HANDOVERS = 2
"""Both kinds of handover other than `WHAT_PAYS` are drawn as often as a place is overlooked."""


@compiled
def draw_leanings(state: SortiesState) -> None:
    dice = state.dice
    leanings = state.leanings
    is_bold = state.is_blind or uniform(dice) < state.blink
    leanings.seed = below(dice, 1 << 50)
    leanings.aloft_bias = LEAST_ALOFT_BIAS + MORE_ALOFT_BIAS * _mostly_small(dice)
    leanings.station_noise = STATION_NOISE * _mostly_small(dice)
    leanings.sortie_share = 1.0
    leanings.sortie_quota = len(state.tour_of)
    leanings.least_blink = 0.0
    if state.most_leeway_min:
        leanings.leeway_min = state.most_leeway_min * (uniform(dice) < max(LEEWAY_SHARE, state.blink))
    if is_bold:
        leanings.station_noise *= BOLD_STATION_NOISE / STATION_NOISE
        leanings.sortie_share = uniform(dice)
    if state.is_blind:
        leanings.least_blink = BLIND_BLINKS * state.blink * uniform(dice)


@inline
def _mostly_small(dice: Dice) -> float:
    return uniform(dice) ** 2


@compiled
def ration_sorties(state: SortiesState) -> None:
    """Where sorties are scarce, the first customer to come would take any that is left. So mostly none is left."""
    if not (state.limits_sorties or (state.is_blind and state.checks_sorties)):
        return
    chance = uniform(state.dice)
    if chance >= UNRATIONED_SHARE:
        quota = int(chance < UNRATIONED_SHARE + ONE_MORE_SHARE)
        for tour in state.touched[: state.touched_count]:
            quota += state.kept_summaries[tour].sorties - fresh(state, tour).sorties
        state.leanings.sortie_quota = quota


@inline
def steady_chance(state: SortiesState, key: int) -> float:
    """A number in [0, 1) that stays the same for an iteration, so that an option that is tried again ends the same."""
    return float(np.int64(scramble(np.uint64(state.leanings.seed + key)) >> np.uint64(11))) * 2.0**-53


@compiled
def draw_handover(state: SortiesState, station: int) -> int:
    """Mostly what pays. The others help where hovering, or a later window, makes the cheaper charge the worse."""
    chance = steady_chance(state, -1 - station)
    if chance > ODD_HANDOVERS * state.blink:
        return WHAT_PAYS
    return ALL_IT_CAN if chance > state.blink else WHAT_IS_FREE
