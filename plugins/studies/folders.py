"""The folders that studies write to."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import voltwing as vw


def make_folder(folder: Path) -> Path:
    with vw.blaming(f"cannot write to {folder}"):
        folder.mkdir(parents=True, exist_ok=True)
    return folder


def claim(folder: Path, names: Iterable[str], inputs: Sequence[Path]) -> list[Path]:
    """The paths of the files that a command will write, refused now if one is an input or read-only."""
    files = [folder / name for name in names]
    for file in filter(Path.exists, files):
        vw.check_writable(file, inputs)
    return files
