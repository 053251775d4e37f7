"""Fields that plugins add to nodes: from Python, files and stop lists, to arrays and back to files."""

import math
import pickle

import attrs
import pytest

import voltwing as vw

PRIORITY = vw.NodeField("priority", default=1, minimum=1, maximum=5, whole=True)
CHILLED = vw.NodeField("chilled", default=False)
ZONE = vw.NodeField("zone", default="")
TRUCK = vw.Truck(speed_kmh=60)


@attrs.frozen
class Urgent(vw.Constraint):
    name = "urgent"
    node_fields = (PRIORITY,)

    def shape(self, problem, rules):
        rules.flyable &= problem.node_values["priority"] > 3


class Cold(vw.Objective):
    name = "cold"
    node_fields = (CHILLED,)


def nodes(**fields):
    return [vw.Node("d", "depot", 0, 0), vw.Node("a", x=3, y=0, fields=fields), vw.Node("b", x=-4, y=0)]


def test_a_constraint_that_is_not_installed_brings_its_field():
    problem = vw.Problem(nodes(priority=5.0), TRUCK, vw.Drone(speed_kmh=60), constraints=[Urgent()])
    assert problem.rules.flyable.tolist() == [False, True, False]
    for copy in problem, pickle.loads(pickle.dumps(problem)), attrs.evolve(problem, constraints=[]):
        assert copy.node_values["priority"].tolist() == [1, 5, 1]
        assert not copy.node_values["priority"].flags.writeable


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"priority": 6}, "node 'a': priority must be a whole number of at least 1 and at most 5, not 6"),
        ({"priority": 2.5}, "priority must be a whole number"),
        ({"volume_m3": math.nan}, "volume_m3 must be a number"),
        ({"chilled": 1}, "chilled must be true or false"),
        ({"zone": 4}, "zone must be text"),
        ({"colour": 4}, "'colour' is not a declared node field"),
    ],
)
def test_a_wrong_value_is_refused_with_its_node(fields, message):
    with pytest.raises(vw.InputError, match=message):
        vw.Problem(nodes(**fields), TRUCK, node_fields=[PRIORITY, CHILLED, ZONE])


def test_a_wrong_declaration_is_refused():
    with pytest.raises(vw.InputError, match="cannot be named 'weight_kg'"):
        vw.NodeField("weight_kg")
    with pytest.raises(vw.InputError, match="the default of rank must be a number of at least 1"):
        vw.NodeField("rank", minimum=1)
    rival = type("Rival", (Cold,), {"node_fields": [vw.NodeField("priority")]})
    with pytest.raises(vw.InputError, match="priority is declared twice"):
        vw.Problem(nodes(), TRUCK, constraints=[Urgent()], objective=rival())


def test_an_installed_field_is_a_key_of_a_file_and_can_be_set():
    document = vw.problem_to_dict(vw.Problem(nodes(volume_m3=0.5), TRUCK))
    assert document["nodes"][1] == {"id": "a", "kind": "customer", "x": 3, "y": 0, "volume_m3": 0.5}
    problem = vw.problem_from_dict(document, overrides={"nodes.b.volume_m3": 2})
    assert problem.node_values["volume_m3"].tolist() == [0, 0.5, 2]
    with pytest.raises(vw.InputError, match="node 'b': volume is an unknown field; did you mean volume_m3"):
        vw.problem_from_dict(document, overrides={"nodes.b.volume": 2})


def test_fields_are_columns_of_a_stop_list_whoever_brings_them(tmp_path):
    path = tmp_path / "stops.csv"
    path.write_text(
        "id;kind;x;y;Volume (m³);Priority;chilled;zone\nd;depot;0;0;;;;\na;customer;3;4;0,25;4;yes;north\n", "utf-8"
    )
    brought = {"constraints.urgent": Urgent(), "objective": Cold(), "node_fields": [ZONE]}
    problem = vw.read(path, overrides=brought)
    assert problem.nodes[1].fields == {"volume_m3": 0.25, "priority": 4, "chilled": True, "zone": "north"}
    assert vw.problem_from_dict(vw.problem_to_dict(problem), overrides=brought).nodes == problem.nodes
    path.write_text("id,kind,x,y,priority\nd,depot,0,0,\na,customer,3,4,9\n")
    with pytest.raises(vw.InputError, match="row 3, column 'priority': priority must be"):
        vw.read(path, vw.Variant("mine", base="tspd", constraints=[Urgent()]))


def test_a_warning_about_input_names_the_callers_line(tmp_path):
    path = tmp_path / "stops.csv"
    path.write_text("id,kind,x,y,priority\nd,depot,0,0,\na,customer,3,4,high\n")
    with pytest.warns(UserWarning) as caught:
        vw.read(path, overrides={"truck.speed_kmh": 5000, "drone.time_min": [[0, 1e10], [1, 0]]})
        vw.Problem(nodes(), vw.Truck(speed_kmh=5000))
    assert len(caught) >= 4
    assert {warning.filename for warning in caught} == {__file__}


def test_volume_counts_driven_and_flown_parcels():
    parcels = [attrs.evolve(node, fields={"volume_m3": 2}) for node in nodes()]
    volume = vw.plugins().get("constraint", "volume")
    flown = vw.Plan([vw.Tour(["d", "a", "d"], [vw.Sortie(0, "b", 1)])])
    for capacity, fits in (4, True), (3.9, False):
        problem = vw.Problem(parcels, TRUCK, vw.Drone(speed_kmh=60), constraints=[volume(capacity)])
        assert vw.replay(problem, flown).feasible == fits
        assert vw.replay(problem, vw.Plan([vw.Tour(["d", "a", "b", "d"])])).feasible == fits


def test_a_constraints_own_fields_are_still_judged_by_their_types():
    """An annotation of the base class that cannot be resolved would switch that off for every constraint."""
    with pytest.raises(vw.InputError, match="launch_at_depot must be true or false"):
        document = vw.problem_to_dict(vw.Problem(nodes(), TRUCK))
        vw.problem_from_dict(document, overrides={"constraints.launch_retrieve.launch_at_depot": "no"})


def test_a_field_of_minutes_takes_a_time_and_no_other_does():
    fields = [vw.NodeField("baked_min", maximum=1800), vw.NodeField("crates")]
    nodes = [{"id": "hub", "kind": "depot", "x": 0, "y": 0}, {"id": "inn", "x": 3, "y": 4, "baked_min": "09:30"}]
    document = {"nodes": nodes, "truck": {"speed_kmh": 40}, "node_fields": fields}
    assert vw.problem_from_dict(document).node_values["baked_min"].tolist() == [0, 570]
    assert (
        vw.problem_from_dict(document, overrides={"nodes.inn.baked_min": "25:15"}).node_values["baked_min"][1] == 1515
    )
    for name, value in ("baked_min", "31:00"), ("baked_min", "soon"), ("crates", "09:30"):
        with pytest.raises(vw.InputError, match=f"node 'inn': {name} must be"):
            vw.problem_from_dict(document, overrides={f"nodes.inn.{name}": value})
