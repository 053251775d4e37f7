import openpyxl
import pytest

import voltwing as vw

PARAMETERS = {
    "Num of vehicle :": 4,
    "Speed of EV (mph) :": 25,
    "Speed of drone (mph) :": 40,
    "Launching time (min) :": 2,
    "Retrieving time (min) :": 3,
    "Payload capacity of EV (kg) :": 100,
    "Payload capacity of drone (kg) :": 5,
    "Endurance of EV (kWh) :": 20,
    "Endurance of drone (min) :": 30,
    "Rate consumption of EV (kWh/km) :": 0.2,
    "Rate consumption of drone (kWh/min) :": 0.05,
    "Recharging rate EV (kWh) :": 120,
}
NODES = [
    ("StringID", "Type", "x", "y", "demand", "servicetime"),
    ("D0", "d", 0, 0, 0, 0),
    ("S1", "f", 10, 5, 0, 0),
    ("C1", "c", 3, 4, 2.5, 1.5),
]


def read(folder, parameters=PARAMETERS, variant=None):
    book = openpyxl.Workbook()
    for title, rows in {"Nodes": NODES, "Parameters": [list(parameters), list(parameters.values())]}.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(folder / "fleet.xlsx")
    return vw.read(folder / "fleet.xlsx", variant)


def test_a_tour_takes_what_the_parameters_say(tmp_path):
    problem = read(tmp_path)
    replayed = vw.replay(problem, vw.Plan([vw.Tour(["D0", "S1", "D0"], [vw.Sortie(0, "C1", 1)])]))
    driving, flight = 60 * 15 / (25 * 1.609344), 60 * (5 + 50**0.5) / (40 * 1.609344) + 1.5
    refill = 60 * (15 * 0.2 + flight * 0.05) / 120
    assert replayed.violations == ()
    assert replayed.objective == pytest.approx(2 + max(driving, flight) + 3 + refill + driving)
    assert (problem.truck.count, problem.truck.capacity_kg, problem.truck.battery_kwh) == (4, 100, 20)
    assert (problem.drone.payload_kg, problem.drone.endurance_min, problem.drone.energy_drawn) == (5, 30, "recovery")
    assert problem.nodes[2] == vw.Node("C1", x=3, y=4, weight_kg=2.5, service_min=1.5, drone_service_min=1.5)


def test_the_baselines_keep_the_workbooks_vehicles(tmp_path):
    whole, vans, fuelled = (read(tmp_path, variant=name) for name in (None, "evrp", "vrpd"))
    assert (vans.truck, vans.chargers, vans.drone) == (whole.truck, whole.chargers, None)
    assert (fuelled.drone, fuelled.constraints, fuelled.curves) == (whole.drone, whole.constraints, {})


def test_a_missing_parameter_is_named(tmp_path):
    with pytest.raises(vw.InputError, match="sheet Parameters: 'Launching time' is missing"):
        read(tmp_path, PARAMETERS | {"Launching time (min) :": None})
