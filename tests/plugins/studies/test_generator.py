import numpy as np
import pytest
from command_line import voltwing

import voltwing as vw
from voltwing_plugins.studies.generator import generate


def places(problem, nodes):
    return np.array([(problem.nodes[node].x, problem.nodes[node].y) for node in nodes])


@pytest.mark.parametrize(("variant", "half_side", "drone_kmh"), [("evtspd-ff", 20, 60), ("evtspd", 10, 56)])
def test_the_papers_setting_is_the_default(variant, half_side, drone_kmh):
    problem = generate(60, variant=variant)
    assert (len(problem.customers), len(problem.stations), problem.drone.speed_kmh) == (60, 20, drone_kmh)
    assert (problem.truck.metric, problem.drone.metric) == ("manhattan", "euclidean")
    assert places(problem, [problem.depot]).tolist() == [[0, 0]]
    assert 0.9 * half_side < np.abs(places(problem, problem.customers)).max() <= half_side
    assert problem.rules.flyable.sum() == 60


def test_a_seed_names_one_problem():
    assert generate(8, seed=3) == generate(8, seed=3)
    assert generate(8, seed=3).nodes != generate(8, seed=4).nodes


def test_the_options_shape_the_problem():
    problem = generate(40, speed_ratio=2.5, heavy_share=0.25, stations=7, overrides={"truck.speed_kmh": 30})
    assert (problem.drone.speed_kmh, problem.rules.flyable.sum(), len(problem.stations)) == (75, 30, 7)
    assert len(generate(5, variant="tspd").stations) == 0


def test_clustered_customers_have_nearer_neighbours():
    def spacing(problem):
        return np.sort(problem.drone_km[np.ix_(problem.customers, problem.customers)])[:, 1].mean()

    clustered = generate(60, clusters=3)
    assert spacing(clustered) < 0.6 * spacing(generate(60))
    assert np.abs(places(clustered, clustered.customers)).max() <= 20


@pytest.mark.parametrize("seed", range(5))
def test_a_tight_battery_still_gives_feasible_problems(seed):
    problem = generate(5, seed=seed, overrides={"truck.battery_kwh": 4})
    assert vw.solve(problem, iterations=300).plan


def test_a_fleet_shares_a_load_that_no_van_could_carry():
    problem = generate(30, variant="evdrp", overrides={"truck.capacity_kg": 18})
    assert problem.weights.sum() > 18 and vw.solve(problem, iterations=300).plan


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"overrides": {"truck.battery_kwh": 0.01}}, "try more stations"),
        ({"variant": "evtsp", "speed_ratio": 2}, "needs a variant with a drone"),
        ({"heavy_share": 2}, "heavy_share must be"),
    ],
)
def test_what_cannot_be_drawn_is_refused(options, message):
    with pytest.raises(vw.InputError, match=message):
        generate(3, **options)


def test_the_command_writes_a_file_for_each_seed(tmp_path):
    assert voltwing("generate", "-n", 6, "--seed", 4, "--count", 2, "--with", "loops", "-o", tmp_path / "new").code == 0
    drawn = [vw.read(path) for path in sorted((tmp_path / "new").iterdir())]
    assert drawn == [generate(6, seed=seed, overrides={"constraints.loops": {}}) for seed in (4, 5)]


def test_a_folders_other_problems_are_not_replaced(tmp_path):
    assert [voltwing("generate", "-n", 3, "-o", tmp_path).code for _ in range(2)] == [0, 0]
    code, _, err = voltwing("generate", "-n", 3, "--side", 30, "-o", tmp_path)
    assert code == 2 and "holds another problem" in err
    assert [vw.read(path) for path in tmp_path.iterdir()] == [generate(3)]
    assert "name a folder, or a file" in voltwing("generate", "-o", tmp_path / "stops.csv").err


def test_a_variant_among_the_overrides_counts():
    assert generate(4, overrides={"variant": "evtspd"}) == generate(4, variant="evtspd") != generate(4)


def test_a_variant_with_a_driver_s_shift_is_drawn():
    tea = {"duration_min": 10, "earliest_min": 0, "latest_min": 60, "relative": True, "always": True}
    rested = vw.Variant("rested", base="evtspd", defaults={"truck": {"breaks": [tea], "max_km": 900}})
    assert generate(4, variant=rested).features.keys() >= {"breaks", "max_km"}
