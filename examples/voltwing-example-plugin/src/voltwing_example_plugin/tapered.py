import attrs

import voltwing as vw

STEPS = 3


@attrs.frozen(kw_only=True)
class Tapered(vw.CurveCharger):
    """Charges at full power up to the knee; the power then halves for each third of what remains."""

    name = "tapered"
    power_kw: float = attrs.field(validator=vw.number(above=True))
    knee: float = attrs.field(default=0.7, validator=vw.number(0, 0.99, above=True))

    def points(self, battery_kwh: float) -> list[tuple[float, float]]:
        full_power_min = 60 * battery_kwh / self.power_kw
        points = [(0.0, 0.0), (self.knee * full_power_min, self.knee)]
        share = (1 - self.knee) / STEPS
        for step in range(1, STEPS + 1):
            points.append((points[-1][0] + share * full_power_min * 2**step, self.knee + share * step))
        return points
