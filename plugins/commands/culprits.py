"""Finds which of a problem's sources holds a mistake: its file, a variant's, a config or an option."""

import warnings
from collections.abc import Callable, Sequence
from pathlib import Path

import voltwing as vw


def laid_at_its_source(
    error: vw.InputError, path: Path, sources: Sequence[str], read: Callable[[int], object]
) -> vw.InputError:
    """Name in an error the source that brought it about.

    Fields are judged only once all sources are merged, so the last ones are taken away until the error goes.

    Parameters
    ----------
    error
        What reading the problem raised.
    path
        The problem's file, which the error names.
    sources
        The names of what is laid over that file, in order.
    read
        Reads the problem with only so many of the sources.

    Returns
    -------
    InputError
        The error to show. If the file cannot be read without that source either, it names both.
    """
    message = str(error)
    can_be_read_again = path.is_file() or path.is_dir()  # a pipe would wait for ever
    if not (sources and can_be_read_again and message.startswith(f"{path}: ")):
        return error
    if _complaint(read, 0) == message or _complaint(read, len(sources)) != message:
        return error
    count = len(sources) - 1
    while (without := _complaint(read, count)) == message:
        count -= 1
    culprit = sources[count] if without is None else f"{path} with {sources[count]}"
    return type(error)(culprit + message.removeprefix(str(path)))


def _complaint(read: Callable[[int], object], count: int) -> str | None:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            read(count)
        except vw.InputError as error:
            return str(error)
    return None
