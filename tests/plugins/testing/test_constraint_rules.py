import attrs
import pytest

import voltwing as vw


@attrs.frozen
class OneSortie(vw.Constraint):
    name = "one_sortie"

    def shape(self, problem, rules):
        rules.resources.append(vw.Resource(name="sorties", limit=1, per_sortie=1))


@attrs.frozen
class GainsByHovering(vw.Constraint):
    name = "gains_by_hovering"

    def shape(self, problem, rules):
        legs = rules.airway * 0.1
        rules.drone_battery = vw.DroneBattery(capacity_kwh=1, hover_kw=-1, loaded_kwh=legs, empty_kwh=legs)


def test_a_sound_resource_is_not_blamed():
    assert vw.testing.check_plugin(OneSortie, examples=20) is None


def test_a_negative_number_within_a_part_of_the_rules_is_found():
    with pytest.raises(vw.testing.ContractError, match=r"rules\.drone_battery\.hover_kw became -1"):
        vw.testing.check_plugin(GainsByHovering, examples=5, shrink=False)
