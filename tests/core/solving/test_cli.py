import subprocess
import sys

import pytest
from command_line import EXAMPLES, voltwing

import voltwing as vw
from voltwing.solving.cli import main


def test_help_lists_the_commands_without_loading_heavy_libraries():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "voltwing", "--help"], capture_output=True, text=True
    )
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert done.returncode == 0
    assert all(command in done.stdout for command in ("solve", "check", "convert"))
    assert "typer" in imported and not imported & {"numpy", "numba", "matplotlib", "pyomo", "openpyxl"}


def test_the_version_is_shown():
    assert voltwing("--version").out.startswith("voltwing 0.")


def test_messages_are_plain_and_cannot_steer_the_terminal(tmp_path):
    (path := tmp_path / "stops.csv").write_text("id,kind,x,y,volume\nd,depot,0,0,2\n")
    (warning,) = voltwing("convert", path).err.splitlines()
    assert warning.startswith(f"Warning: {path}: the column 'volume' is only shown") and warning.isprintable()
    assert voltwing("convert", "\x1b[2J.csv") == (2, "", "Error: \\x1b[2J.csv: no such file or directory\n")


@pytest.mark.parametrize(
    ("failure", "code"), [(KeyboardInterrupt, 130), (MemoryError, 2), (ZeroDivisionError, 3), (EOFError, 3)]
)
def test_no_mishap_passes_for_a_missing_plan(failure, code, monkeypatch, capsys):
    def fail(*_, **__):
        raise failure

    monkeypatch.setattr(vw, "read", fail)
    with pytest.raises(SystemExit) as stop:
        main(["convert", str(EXAMPLES / "problem.json")])
    assert stop.value.code == code
    assert ("Traceback" in capsys.readouterr().err) == (code == 3)


def test_asking_for_the_traceback_keeps_the_exit_status(monkeypatch, capsys):
    monkeypatch.setenv("VOLTWING_TRACEBACK", "1")
    with pytest.raises(SystemExit) as stop:
        main(["convert", "missing.csv"])
    assert stop.value.code == 2 and "Traceback" in capsys.readouterr().err
