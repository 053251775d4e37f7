"""The `voltwing` command. Every subcommand is a plugin; this file only sets how they start and fail."""

import atexit
import gc
import os
import sys
import traceback
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from ..base.errors import PluginWarning, VoltwingError
from ..base.version import VERSION
from ..registry import SWITCH, Entry, plugins

BAD_INPUT = 2
CRASHED = 3
INTERRUPTED = 130
PIPE_CLOSED = 141
NO_PLUGINS = "--no-plugins"


def _show_version(asked: bool) -> None:
    if asked:
        print(f"voltwing {VERSION}")
        raise typer.Exit


def _root(
    _version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
    _no_plugins: Annotated[bool, typer.Option(NO_PLUGINS, help="Leave out the plugins of other packages.")] = False,
) -> None:
    """Plan deliveries for electric vans that carry a drone."""


class _Commands(TyperGroup):
    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except EOFError as error:  # typer would say "Aborted!" and exit with 1, which says that there is no plan
            raise RuntimeError("a file or a pipe ended too soon") from error


def build_app() -> typer.Typer:
    """The application, with every installed command."""
    app = typer.Typer(
        cls=_Commands,
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,  # plain help starts much sooner, and never breaks a file's name across a box
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )
    app.callback()(_root)
    for entry in plugins().entries("command"):
        if entry.built_in or _suits_typer(entry):
            app.command(entry.name)(entry.value)
    return app


def _suits_typer(entry: Entry) -> bool:
    """One command whose parameters typer cannot read would stop all the others."""
    alone = typer.Typer()
    try:
        alone.command()(entry.value)
        typer.main.get_command(alone)
    except Exception as error:
        message = f"Going on without the command {entry.name} of the package {entry.package}: {error}"
        warnings.warn(message, PluginWarning, stacklevel=2)
        return False
    return True


@contextmanager
def _switching_plugins(arguments: Sequence[str]) -> Iterator[list[str]]:
    """The flag acts before any command is loaded, wherever it stands, and reaches workers through the environment."""
    before = os.environ.get(SWITCH, "")
    os.environ[SWITCH] = "1" if NO_PLUGINS in arguments else before
    try:
        yield [argument for argument in arguments if argument != NO_PLUGINS]
    finally:
        os.environ[SWITCH] = before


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
    with warnings.catch_warnings(), _switching_plugins(sys.argv[1:] if arguments is None else arguments) as rest:
        warnings.showwarning = lambda message, *_, **__: _say("Warning", message)
        try:
            build_app()(rest, prog_name="voltwing")
        except SystemExit as stop:  # typer and rich answer a closed pipe with 1, which says that there is no plan
            sys.exit(PIPE_CLOSED if isinstance(stop.__context__, BrokenPipeError) else stop.code)
        except KeyboardInterrupt:
            sys.exit(INTERRUPTED)
        except (VoltwingError, MemoryError) as error:
            if os.environ.get("VOLTWING_TRACEBACK"):
                traceback.print_exc()
            _say("Error", error if isinstance(error, VoltwingError) else "the problem does not fit in memory")
            sys.exit(BAD_INPUT)
        except Exception:  # left alone, Python would exit with 1, which says that there is no plan
            traceback.print_exc()
            sys.exit(CRASHED)
