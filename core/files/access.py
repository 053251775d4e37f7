"""`read`, `read_plan` and `write_plan`: choose the format by the file's name, and name the file in any error."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..base.errors import InputError, recorded_warnings
from ..model.plan import Plan
from ..model.problem import Problem
from ..registry import plugins
from .assumptions import WARNING
from .documents import to_json
from .formats import Writer
from .layers import Overrides, find_variant, named_in_file, node_fields_given
from .problems import problem_from_dict, problem_to_dict
from .storage import PathLike, blaming, write_file
from .structuring import rows, typed
from .variant import Variant

_FOLDER = "/"
"""The suffix by which a reader claims folders."""


def read(
    path: PathLike,
    variant: Variant | PathLike | None = None,
    *,
    overrides: Overrides = (),
    roads: PathLike | None = None,
    depot: str | Sequence[float] | None = None,
    chargers: PathLike | None = None,
    columns: Mapping[str, str | Sequence[str]] | None = None,
    skip_hidden: bool = False,
) -> Problem:
    """Read a problem in any installed format.

    Parameters
    ----------
    path
        The file, or the folder of a format that has several.
    variant, overrides, roads
        As in `problem_from_dict`.
    depot
        For a stop list: the id of the row that is the depot, or the coordinates of a new one.
    chargers
        For a stop list: a second list, of charging stations.
    columns
        For a stop list: the heading to take for a field, as in `{"weight_lb": "Load", "text": ["Slot", "Skills"]}`.
    skip_hidden
        For a stop list: whether to leave out the rows that a workbook hides.

    Returns
    -------
    Problem
        The problem, with any warnings among its `notes`. A bad file raises an `InputError` that names the place.
    """
    recast_as = None if variant is None else find_variant(variant)
    given = {"depot": depot, "chargers": chargers, "columns": columns or None, "skip_hidden": skip_hidden or None}
    options = {name: value for name, value in given.items() if value is not None}
    with blaming(path), recorded_warnings() as warned:
        reader = _reader("reader", Path(path))
        for name in (name for name in options if name not in reader.options):
            option = "column" if name == "columns" else name.replace("_", "-")
            raise InputError(f"--{option} is for stop lists, and this file is in the format {reader.name}")
        overrides = overrides if isinstance(overrides, Mapping) else rows(overrides, "overrides")  # is read twice
        more = [node_fields_given(recast_as, overrides)] if reader.takes_node_fields else []
        document = {"name": Path(path).stem} | reader.read(Path(path), *more, **options)
        notes = [typed(note, str, "each of notes") for note in rows(document.pop("notes", ()), "notes")]
        if "variant" in document:
            document["variant"] = named_in_file(document["variant"], Path(path))
        problem = problem_from_dict(
            document, recast_as, overrides=overrides, roads=roads, keep_chargers=reader.keeps_chargers
        )
        if reader.finish:
            problem = reader.finish(problem)
    # The problem is still ours alone, and a copy would compute its matrices again.
    object.__setattr__(problem, "notes", (*notes, *problem.notes, *(WARNING + text for text in dict.fromkeys(warned))))
    return problem


def read_plan(path: PathLike, problem: Problem) -> Plan:
    """Read a plan in any installed format.

    Parameters
    ----------
    path
        The file.
    problem
        The problem that it is meant for.

    Returns
    -------
    Plan
        The plan as written. It need not fit the problem: `replay` judges that.
    """
    with blaming(path):
        return _reader("plan-reader", Path(path)).read(Path(path), problem)


def write_plan(problem: Problem, plan: Plan, path: PathLike, *, format: str | None = None) -> None:
    """Save a plan, all at once.

    Parameters
    ----------
    problem, plan
        The plan, and the problem to replay it on.
    path
        The file.
    format
        A writer's name; by default the path's suffix chooses.
    """
    write_file(path, writer_for(path, format=format).render(problem, plan))


def write_problem(problem: Problem, path: PathLike) -> None:
    """Save a problem file, all at once and spelled out in full.

    Parameters
    ----------
    problem
        The problem.
    path
        The file.
    """
    write_file(path, to_json(problem_to_dict(problem)) + "\n")


def writer_for(path: PathLike, *, format: str | None = None) -> Writer:
    """Choose the writer that `write_plan` would use.

    Parameters
    ----------
    path
        The file to be written.
    format
        A writer's name; by default the path's suffix chooses.

    Returns
    -------
    Writer
        The writer; if there is none, an `InputError` is raised.
    """
    with blaming(f"cannot write {path}"):
        return plugins().get("writer", format) if format else _by_suffix("writer", Path(path))[0]


def _reader(kind: str, path: Path) -> Any:
    if path.is_dir():
        return _folder_reader(kind, path)
    path.stat()
    candidates = _by_suffix(kind, path)
    for reader in sorted(candidates, key=lambda reader: reader.recognises is None):
        if reader.recognises is None or reader.recognises(path):
            return reader
    raise InputError(f"the content is not in the format {' or '.join(reader.name for reader in candidates)}")


def _folder_reader(kind: str, path: Path) -> Any:
    for reader in _formats(kind):
        if _FOLDER in reader.suffixes and (reader.recognises is None or reader.recognises(path)):
            return reader
    raise InputError("this is a folder; name a file in it")


def _formats(kind: str) -> list[Any]:
    """Those of outside packages come first."""
    return [entry.value for entry in sorted(plugins().entries(kind), key=lambda entry: entry.built_in)]


def _by_suffix(kind: str, path: Path) -> list[Any]:
    """The formats that claim the path, those with the longest suffix first. A name without a suffix is JSON."""
    name = path.name.lower() if path.suffix else ".json"
    formats = _formats(kind)
    if matches := [found for found in formats if name.endswith(tuple(found.suffixes))]:
        return sorted(matches, key=lambda found: -max(len(end) for end in found.suffixes if name.endswith(end)))
    known = sorted({suffix for found in formats for suffix in found.suffixes} - {_FOLDER})
    raise InputError(f"the name must end in {'one of ' * (len(known) > 1)}{', '.join(known)}, to say its format")
