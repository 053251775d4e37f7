"""Reads a request in VROOM's format."""

import mmap
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import voltwing as vw

from ..json_limits import screen_plan
from .fields import fields_of
from .pricing import priced

_VEHICLES = re.compile(rb'"vehicles"\s*:\s*\[')
_NODES = re.compile(rb'"nodes"\s*:')


def problem_from_request(
    request: dict[str, Any],
    *,
    roads: str | Path | None = None,
    overrides: Mapping[str, Any] | Sequence[Mapping[str, Any]] = (),
) -> vw.Problem:
    """Make the problem that a request describes. Nothing in the request can name a file or an address.

    Parameters
    ----------
    request
        The parsed JSON.
    roads, overrides
        As in `vw.problem_from_dict`. They may name files, so they must not come from a stranger.

    Returns
    -------
    Problem
        A bad request raises an `InputError` or an `UnsupportedError` that names the field.
    """
    return priced(vw.problem_from_dict(fields_of(request), overrides=overrides, roads=roads))


def read(path: Path) -> dict[str, Any]:
    """A request in VROOM's format."""
    return fields_of(vw.read_json(path, screen=screen_plan))


def recognises(path: Path) -> bool:
    if not (path.is_file() and path.stat().st_size):  # a pipe can be read only once
        return False
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        return bool(_VEHICLES.search(content)) and not _NODES.search(content)


READER = vw.Reader("vroom", (".json",), read, recognises=recognises, finish=priced)
