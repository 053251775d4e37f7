import math
import re

import pytest

import voltwing as vw

TEXT = """/* Time per unit: truck,
then drone */ 2.0
0.5
/* Nodes */
3
0.0 0.0 home
3.0 4.0 first /* a remark */
-6 8 second
"""


@pytest.fixture
def read(tmp_path):
    def read(text, variant=None):
        (tmp_path / "three.txt").write_text(text)
        return vw.read(tmp_path / "three.txt", variant)

    return read


def test_times_are_the_distance_times_each_pace(read):
    problem = read(TEXT)
    assert [node.id for node in problem.nodes] == ["home", "first", "second"]
    assert (problem.truck_min[0].tolist(), problem.drone_min[0].tolist()) == ([0, 10, 20], [0, 2.5, 5])
    assert (problem.name, problem.depot, problem.constraints, problem.notes) == ("three", 0, (), ())


def test_directives_limit_the_drone(read):
    problem = read("#MAXFLY 7.5\n#NOVISIT 2\n" + TEXT)
    assert (problem.drone.endurance_min, problem.rules.flyable.tolist()) == (7.5, [False, True, False])


@pytest.mark.parametrize("directive", ["", "#MAXFLY Infinity\n"])
def test_an_unlimited_flight_stays_so_in_another_variant(read, directive):
    assert read(directive + TEXT, "evtspd-ff").drone.endurance_min == math.inf


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TEXT.replace("\n3\n", "\n4\n"), "given as 4, but 3 follow"),
        (TEXT.replace("0.5", "0"), "line 3: the drone's time per unit of distance must be above 0"),
        (TEXT.replace("3.0", "3,0"), "line 7: x must be a number"),
        (TEXT.replace(" second", ""), "line 8: a node needs x, y and a name"),
        (TEXT + "#NOVISIT 3", "line 9: #NOVISIT takes a node from 0 to 2"),
        (TEXT + "#MAXFLIGHT 3", "line 9: '#MAXFLIGHT 3' is neither"),
        ("#MAXFLY 3\n1.0", "the file ends before the drone's time"),
    ],
    ids=range(7),
)
def test_a_damaged_file_is_refused_with_its_line(read, text, message):
    with pytest.raises(vw.InputError, match=re.escape(message)):
        read(text)
