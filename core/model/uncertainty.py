"""How much a real day scatters around the one that is written down."""

import attrs

from ..base.fields import number

MOST_SCATTER = 2.0
"""A larger figure is sure to be a percentage."""


@attrs.frozen(kw_only=True)
class Uncertainty:
    """Standard deviations of log-normal factors with mean 1, so 0.2 is a fifth. No objective or rule depends on them.

    Parameters
    ----------
    day
        Of one factor for the whole day, on the minutes of every truck leg.
    drive, energy
        Of factors for each truck leg, on its minutes and on its kWh.
    service
        Of a factor for each customer, on its service and setup.
    flight
        Of a factor for each sortie, on both legs' minutes and energy.
    """

    day: float = attrs.field(default=0.0, validator=number(0, MOST_SCATTER))
    drive: float = attrs.field(default=0.0, validator=number(0, MOST_SCATTER))
    service: float = attrs.field(default=0.0, validator=number(0, MOST_SCATTER))
    flight: float = attrs.field(default=0.0, validator=number(0, MOST_SCATTER))
    energy: float = attrs.field(default=0.0, validator=number(0, MOST_SCATTER))
