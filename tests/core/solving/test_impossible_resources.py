import attrs
import pytest

import voltwing as vw
from voltwing_plugins.report.diagnosis import diagnose

NODES = [vw.Node("hub", "depot", 0, 0), vw.Node("a", x=3, y=0), vw.Node("b", x=3, y=4), vw.Node("c", x=0, y=4)]


@attrs.frozen
class Wear(vw.Constraint):
    name = "wear"
    limit: float
    per_stop: float = 0
    per_km: float = 0

    def shape(self, problem, rules):
        per_leg = self.per_km * problem.truck_km
        rules.resources.append(vw.Resource(name="wear", limit=self.limit, per_stop=self.per_stop, per_leg=per_leg))


def worn(wear, vans=1):
    return vw.Problem(NODES, vw.Truck(speed_kmh=60, count=vans), constraints=[wear])


@pytest.mark.parametrize(
    ("wear", "vans", "note"),
    [
        (Wear(1, per_stop=2), 3, "a stop there takes 2 of wear"),
        (Wear(3, per_stop=2), 1, "at least 6 of wear, but 1 van may take only 3"),
        (Wear(5, per_km=1), 3, "any tour to it takes at least 6 of wear, whose limit is 5"),
    ],
)
def test_a_limit_that_counting_rules_out_is_proved_too_low(wear, vans, note):
    result = vw.solve(worn(wear, vans), iterations=30)
    assert result.status == "infeasible" and note in result.notes[0]


def test_any_other_is_named_when_no_plan_is_found():
    result = vw.solve(worn(Wear(13, per_km=1)), iterations=30)
    assert (result.status, result.notes) == ("unknown", ("No plan was found with wear at most 13 in each tour.",))


@pytest.mark.parametrize(
    ("wear", "vans"), [(Wear(14, per_km=1), 1), (Wear(6, per_stop=2), 1), (Wear(2, per_stop=2), 3)]
)
def test_a_limit_that_is_just_enough_is_not_ruled_out(wear, vans):
    assert not any(finding.proved for finding in diagnose(worn(wear, vans)))
    assert vw.solve(worn(wear, vans), iterations=50).plan
