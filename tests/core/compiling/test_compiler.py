import os
import pickle
import shutil
import subprocess
import sys

import numpy as np
import pytest

from voltwing.kernels import Floats, Struct, kernel


class Tally(Struct):
    values: Floats
    total: float
    rounds: int
    is_done: bool


@kernel(allocates=False)
def add_up(tally):
    for row in range(tally.values.shape[0]):
        tally.total += tally.values[row, 1]
    tally.rounds += 1
    tally.is_done = True


def test_python_and_kernels_share_a_struct():
    tally = Tally(values=np.arange(6.0).reshape(3, 2), total=0.5)
    add_up(tally)
    tally.values = np.ones((4, 2))
    copy = pickle.loads(pickle.dumps(tally))
    add_up(copy)
    assert (tally.total, tally.rounds, tally.is_done) == (9.5, 1, True)
    assert (copy.total, copy.rounds) == (13.5, 2)
    with pytest.raises(TypeError, match="keep its type"):
        tally.values = np.ones((4, 2), int)


def test_the_cache_lives_outside_the_install_and_notices_a_change_in_a_called_file(tmp_path):
    source, header = tmp_path / "source", "from voltwing.kernels import kernel\n"
    source.mkdir()
    (source / "outer.py").write_text(f"{header}from inner import inner\n@kernel\ndef outer(): return inner()")
    environment = os.environ | {"VOLTWING_CACHE_DIR": str(tmp_path / "cache")}

    def run(value):
        (source / "inner.py").write_text(f"{header}@kernel\ndef inner(): return {value}")
        command = [sys.executable, "-B", "-c", "import outer; print(outer.outer())"]
        done = subprocess.run(command, cwd=source, env=environment, capture_output=True, text=True, check=True)
        return int(done.stdout), "Compiling" in done.stderr

    assert [run(1), run(1), run(2)] == [(1, True), (1, False), (2, True)]
    assert sorted(path.name for path in source.iterdir()) == ["inner.py", "outer.py"]


def test_a_cached_caller_finds_a_large_kernel_even_if_that_was_lost_from_the_cache(tmp_path):
    program = """
import numpy, voltwing as vw
nodes = [{"id": str(x), "kind": "customer" if x else "depot", "x": x, "y": 0} for x in range(3)]
problem = vw.problem_from_dict({"nodes": nodes, "truck": {"speed_kmh": 60}}, variant="evtsp")
draft = vw.Draft(problem, numpy.random.default_rng(0))
draft.set_order(0, [1, 2])
print(draft.state.slots["forward"][0, 3])
"""

    def run():
        environment = os.environ | {"VOLTWING_CACHE_DIR": str(tmp_path)}
        done = subprocess.run([sys.executable, "-c", program], env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return float(done.stdout), "Compiling" in done.stderr

    assert [run(), run()] == [(4, True), (4, False)]
    (callee,) = tmp_path.glob("*.split.split-*")
    shutil.rmtree(callee)
    assert [run(), run()] == [(4, True), (4, False)]


def test_python_can_call_a_cached_kernel_that_only_kernels_have_called(tmp_path):
    (tmp_path / "ramps.py").write_text(
        "import numpy\n"
        "from voltwing.kernels import kernel\n"
        "@kernel\n"
        "def ramp(count): return numpy.arange(count) / 2\n"
        "@kernel\n"
        "def total(count): return ramp(count).sum()\n"
    )
    environment = os.environ | {"VOLTWING_CACHE_DIR": str(tmp_path / "cache")}

    def printed(call):
        command = [sys.executable, "-c", f"import ramps; print(ramps.{call})"]
        return subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True).stdout

    assert printed("total(3)") == "1.5\n"
    assert printed("ramp(3).tolist()") == printed("ramp(3).tolist()") == "[0.0, 0.5, 1.0]\n"
