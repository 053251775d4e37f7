"""Files in the manner of TSPLIB whose name ends in `.txt`, and so does not tell their format."""

import re
from pathlib import Path
from typing import Any

import voltwing as vw

from . import vrplib, wcci
from .lines import start_of


def read(path: Path) -> dict[str, Any]:
    """A VRPLIB or WCCI instance that is named as a text file."""
    if _has_line(path, r"TYPE *: *EVRP"):
        return wcci.read(path)
    return vrplib.read(path)


def recognises(path: Path) -> bool:
    return _has_line(path, r"DIMENSION *:.*") and _has_line(path, r"\w+_SECTION *:?")


def _has_line(path: Path, pattern: str) -> bool:
    return any(re.fullmatch(pattern, " ".join(line.upper().split())) for line in start_of(path).splitlines())


READER = vw.Reader("tsplib", (".txt",), read, recognises=recognises)
