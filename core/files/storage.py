"""Bytes on disk: decoding text however it was saved, and replacing a file all at once."""

import codecs
import os
import secrets
import shutil
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import InputError

PathLike = str | os.PathLike[str]
MEGABYTE = 2**20

# UTF-32 comes first, as its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


@contextmanager
def blaming(culprit: object) -> Iterator[None]:
    """Put the name of a file, row or field before the message of any input error raised inside."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{culprit}: {error}") from None
    except OSError as error:
        raise InputError(f"{culprit}: {(error.strerror or str(error)).lower()}") from None


def read_text(path: PathLike, limit_mb: int = 64) -> str:
    """A text file in UTF-8, -16, -32 or Windows-1252, without its byte-order mark and with plain line ends."""
    limit = limit_mb * MEGABYTE
    with open(path, "rb") as file:
        too_large = os.fstat(file.fileno()).st_size > limit
        data = b"" if too_large else file.read(limit + 1)
    if too_large or len(data) > limit:
        raise InputError(f"the file is larger than the limit of {limit_mb} MB")
    text = _decode(data, Path(path)).lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError("this is not a text file; check that its name ends as its format's does")
    if not text or text.isspace():
        raise InputError("the file is empty")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _decode(data: bytes, path: Path) -> str:
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None) or _unmarked(data[:400])
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
    if encoding != "utf-8" or data.startswith(codecs.BOM_UTF8) or b"\0" in data:
        raise InputError(f"line {line} is not text in {encoding.upper()}; save the file again as UTF-8")
    warnings.warn(
        f"{path}: line {line} is not UTF-8, so it was read as Windows-1252; if names look wrong, save it as UTF-8",
        stacklevel=2,
    )
    return data.decode("cp1252", errors="backslashreplace")


def _unmarked(head: bytes) -> str:
    """UTF-16 without a mark shows itself by the zero in each character of ASCII."""
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) <= len(head) // 4:
        return "utf-8"
    return "utf-16-le" if odd > even else "utf-16-be"


def check_writable(path: PathLike, inputs: Iterable[PathLike] = ()) -> None:
    """Refuse an output that cannot be written or is one of the `inputs`, before any work is spent on it."""
    target = Path(path)
    with blaming(f"cannot write {path}"):
        if target.is_dir():
            raise InputError("it is a folder; name a file in it")
        if target.is_file() and any(os.path.exists(source) and target.samefile(source) for source in inputs):
            raise InputError("it is an input, and would be overwritten; choose another name")
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError("it is read-only")
        if not _is_stream(target):
            if not Path(os.path.realpath(target)).parent.is_dir():
                raise InputError("its folder does not exist")
            with _scratch_beside(target) as scratch:
                scratch.touch()


def write_file(path: PathLike, content: str | bytes) -> None:
    """Write a file so that, whatever happens, it holds either all of the new content or what it held before."""
    target = Path(path)
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    with blaming(f"cannot write {path}"):
        if _is_stream(target):
            target.write_bytes(data)
            return
        with _scratch_beside(target) as scratch:
            with scratch.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, scratch)
            scratch.replace(os.path.realpath(target))


def _is_stream(path: Path) -> bool:
    """Devices and pipes, such as /dev/null, must be written to and not replaced."""
    return path.exists() and not path.is_file()


@contextmanager
def _scratch_beside(target: Path) -> Iterator[Path]:
    scratch = Path(os.path.realpath(target)).with_name(f".voltwing-{secrets.token_hex(6)}.tmp")
    try:
        yield scratch
    finally:
        if os.path.exists(scratch):
            scratch.unlink()
