"""What the commands show on the terminal."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn

import voltwing as vw

from ..report.text import printable


def say(console: Console, lines: Iterable[object], style: str | None = None) -> None:
    """Print lines that may hold users' text, as they are and unbroken."""
    for line in lines:
        console.print(printable(str(line)), style=style, markup=False, emoji=False, highlight=False, soft_wrap=True)


@contextmanager
def progress_bar() -> Iterator[Callable[[vw.Progress], None] | None]:
    """A progress callback that draws a bar; None unless someone is watching."""
    console = Console(stderr=True)
    if not console.is_terminal:
        yield None
        return
    columns = TextColumn("Searching"), BarColumn(), TextColumn("{task.description}")
    with Progress(*columns, console=console, transient=True, refresh_per_second=5) as bar:
        task = bar.add_task("", total=1)
        yield lambda progress: bar.update(task, completed=progress.share, description=_state(progress))


def _state(progress: vw.Progress) -> str:
    best = f"best {progress.objective:.2f} min" if math.isfinite(progress.objective) else "no plan yet"
    bound = "" if progress.bound is None else f", bound {progress.bound:.2f}"
    return f"{progress.seconds:.1f} s, {progress.iterations:,} iterations, {best}{bound}"
