"""The `voltwing` command. Every subcommand is a plugin; this file only sets how they start and fail."""

import atexit
import gc
import os
import sys
import traceback
import warnings
from collections.abc import Sequence
from importlib.metadata import version
from typing import Annotated

import typer

from .errors import VoltwingError
from .registry import plugins

BAD_INPUT = 2
CRASHED = 3
INTERRUPTED = 130


def _show_version(asked: bool) -> None:
    if asked:
        print(f"voltwing {version('voltwing')}")
        raise typer.Exit


def _root(
    _version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Plan deliveries for electric vans that carry a drone."""


def build_app() -> typer.Typer:
    """The application, with every installed command."""
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,  # plain help starts much sooner, and never breaks a file's name across a box
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )
    app.callback()(_root)
    for entry in plugins().entries("command"):
        app.command(entry.name)(entry.value)
    return app


def _say(label: str, message: object) -> None:
    """Messages quote users' text, which must not steer the terminal."""
    text = "".join(char if char.isprintable() or char == "\n" else repr(char)[1:-1] for char in str(message))
    print(f"{label}: {text}", file=sys.stderr)


def _spare_the_collector() -> None:
    """numba's many objects live as long as the process; sweeping them while it loads and at exit only costs time."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command and exit: 0 if done, 1 without a feasible plan, 2 on bad input, 3 on a bug."""
    _spare_the_collector()
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: _say("Warning", message)
        try:
            build_app()(arguments, prog_name="voltwing")
        except KeyboardInterrupt:
            sys.exit(INTERRUPTED)
        except (VoltwingError, MemoryError) as error:
            if os.environ.get("VOLTWING_TRACEBACK"):
                raise
            _say("Error", error if isinstance(error, VoltwingError) else "the problem does not fit in memory")
            sys.exit(BAD_INPUT)
        except Exception:  # left alone, Python would exit with 1, which says that there is no plan
            traceback.print_exc()
            sys.exit(CRASHED)
