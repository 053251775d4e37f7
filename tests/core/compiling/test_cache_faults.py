"""A damaged cache, an interrupt and an unfit numba, each in a process of its own with three tiny kernels."""

import ast
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import voltwing as vw
import voltwing_plugins

KERNELS = """
from voltwing.kernels import kernel

@kernel(allocates=False)
def halve(x): return x / 2

@kernel(allocates=False)
def negate(x): return -x

@kernel(allocates=False)
def both(x): return negate(halve(x))
"""
SOUND = "-3.5\n"


@pytest.fixture
def run(tmp_path):
    (tmp_path / "small.py").write_text(KERNELS)

    def run(before="", program="import small; print(small.both(7.0))"):
        environment = os.environ | {"VOLTWING_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, "-B", "-c", f"{before}\n{program}"]
        return subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=300)

    return run


def flip_a_bit(content):
    middle = len(content) // 2
    return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]


def test_entries_that_are_empty_cut_altered_or_swapped_are_compiled_again(run, tmp_path):
    assert run().stdout == SOUND
    entries = sorted(tmp_path.glob("cache/*/*.nbc"))
    both, halve, negate = (entry.read_bytes() for entry in entries)
    for damaged in (b"", halve[:1000], flip_a_bit(negate)), (halve, both, bytes(len(negate))):
        for entry, content in zip(entries, damaged, strict=True):
            entry.write_bytes(content)
        mended = run()
        assert mended.stdout == SOUND and f"{tmp_path / 'cache'} has damaged entries" in mended.stderr
    assert (run().stdout, run().stderr) == (SOUND, "")


def test_a_kernel_that_is_passed_another_notices_a_change_in_that_one(run, tmp_path):
    (tmp_path / "caller.py").write_text("from voltwing.kernels import kernel\n@kernel\ndef call(f): return f(7.0)")
    program = "import small, caller; print(caller.call(small.halve))"
    assert run(program=program).stdout == "3.5\n"
    (tmp_path / "small.py").write_text(KERNELS.replace("x / 2", "x / 4"))
    assert run(program=program).stdout == "1.75\n"


@pytest.mark.parametrize(
    ("imports", "use"),
    [
        ("from prices import TABLE", "TABLE[1]"),
        ("from prices import PAIR", "PAIR[1][0]"),
        ("import prices", "prices.TOLL"),
        ("import prices as p", "p.TABLE[1]"),
        ("import prices", "prices.doubled() / 2"),
    ],
)
def test_an_edited_constant_compiles_a_kernel_again(run, tmp_path, imports, use):
    header = "from voltwing.kernels import kernel\n"
    (tmp_path / "user.py").write_text(f"{header}{imports}\n@kernel\ndef price(): return {use}")
    for toll in 3.0, 8.0:
        constants = f"import numpy\nTOLL = {toll}\nTABLE = numpy.array([0, TOLL])\nPAIR = 1, (TOLL, 0.0)\n"
        (tmp_path / "prices.py").write_text(f"{header}{constants}@kernel\ndef doubled(): return 2 * TOLL")
        assert run(program="import user; print(user.price())").stdout == f"{toll}\n"


REFUSE_WRITES = """
import os, sys
def refuse(event, arguments):  # permissions would not bind root
    writes = event == "os.mkdir" or (event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR))
    if writes and str(arguments[0]).startswith(os.environ["VOLTWING_CACHE_DIR"]):
        raise PermissionError(13, "Permission denied")
sys.addaudithook(refuse)
"""


def test_a_read_only_cache_is_read_and_what_it_lacks_is_compiled(run, tmp_path):
    run()
    full = run(REFUSE_WRITES)
    assert (full.stdout, full.stderr) == (SOUND, "")
    next(tmp_path.glob("cache/*/both-*.nbc")).unlink()
    lacking = run(REFUSE_WRITES, "import small; print(small.both(7.0)); assert small.halve.stats.cache_hits")
    assert (lacking.returncode, lacking.stdout, lacking.stderr.count("Cannot write")) == (0, SOUND, 1)


def test_a_file_in_the_place_of_the_cache_stops_nothing(run, tmp_path):
    (tmp_path / "cache").write_text("mine")
    assert run().stdout == SOUND and (tmp_path / "cache").read_text() == "mine"


INTERRUPT = """
import signal, small, voltwing as vw

class Compiles(vw.Solver):
    name = "compiles"
    def solve(self, run):
        {first}
        small.both(7.0)

def signal_from_llvm(*_):  # an exception raised in this callback would be dropped
    engine.set_object_cache(*hooks)
    signal.raise_signal(signal.{name})
    return hooks[1](*_)

for number in signal.SIGINT, signal.SIGTERM:
    signal.signal(number, signal.default_int_handler)
engine = small.both.targetctx.codegen()._engine._ee
hooks = engine._object_cache_notify, engine._object_cache_getbuffer
small.negate(1.0)
engine.set_object_cache(hooks[0], signal_from_llvm)
try:
    assert vw.solve(vw.Problem([vw.Node("d", "depot", 0, 0)], vw.Truck(speed_kmh=1)), Compiles()).interrupted
except KeyboardInterrupt:
    pass
assert not small.both.signatures, "the compilation went on"
assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
engine.set_object_cache(*hooks)
print(small.both(7.0))
"""


@pytest.mark.parametrize(
    ("name", "first"), [("SIGINT", ""), ("SIGTERM", ""), ("SIGCHLD", "signal.raise_signal(signal.SIGINT)")]
)
@pytest.mark.skipif(not hasattr(signal, "SIGCHLD"), reason="needs a harmless signal")
def test_an_interrupt_during_or_before_a_compilation_ends_it_and_spoils_nothing(run, name, first):
    interrupted = run(program=INTERRUPT.format(name=name, first=first))
    assert interrupted.stdout == SOUND and "Traceback" not in interrupted.stderr, interrupted.stderr
    again = run()
    assert (again.stdout, again.stderr) == (SOUND, "")


UNTESTED = "import numba; numba.__version__ = '0.999.0'\n"


@pytest.mark.parametrize(
    "change",
    [
        "import numba.core.extending as module; del module._Intrinsic",
        "from numba.core.compiler import CompileResult; del CompileResult._reduce",
        "import sys; sys.modules['numba'] = None",
        UNTESTED + "from numba.core import cgutils; cgutils.raw_memmove = lambda *_, **__: None",
    ],
    ids=["a name is gone", "a method is gone", "no import", "a wrong result"],
)
def test_an_unfit_numba_is_refused_with_the_cure(run, change):
    refused = run(change)
    assert not refused.stdout
    assert "VoltwingError: Voltwing cannot work with numba" in refused.stderr and "pip install" in refused.stderr


def test_an_untested_numba_that_works_is_probed_once(run):
    program = "import small, sys; print(small.both(7.0), 'voltwing.compiling.probe' in sys.modules)"
    assert [run(UNTESTED, program).stdout for _ in range(2)] == ["-3.5 True\n", "-3.5 False\n"]


def test_one_module_alone_imports_numba():
    def imported(path):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                names = [node.module or ""] if isinstance(node, ast.ImportFrom) else [name.name for name in node.names]
                yield from (name.partition(".")[0] for name in names)

    sources = [path for package in (vw, voltwing_plugins) for path in Path(package.__file__).parent.rglob("*.py")]
    assert [path.name for path in sources if {"numba", "llvmlite"} & set(imported(path))] == ["internals.py"]
