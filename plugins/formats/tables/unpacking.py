"""Unpacks a workbook's parts within limits. The sizes that its zip directory states are not believed."""

import copy
import io
import re
import sys
import zipfile
from collections.abc import Iterator
from typing import IO

import voltwing as vw

from .limits import MAX_PARTS, MAX_UNPACKED_MB

_MEGABYTE = 2**20
_MOST_BYTES = MAX_UNPACKED_MB * _MEGABYTE
_DIRECTORY_ENTRY = b"PK\x01\x02"
_METHODS = zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED
"""All that XLSX allows. zipfile unpacks the others without any bound."""
_UTF_16 = {b"\xff\xfe": "utf-16", b"\xfe\xff": "utf-16", b"<\0": "utf-16-le", b"\0<": "utf-16-be"}
"""By the first two bytes of the XML."""


def parts(file: IO[bytes]) -> Iterator[tuple[str, bytes]]:
    """The name and content of each part, with XML in UTF-8 and pictures left empty."""
    _check_directory(file)
    with zipfile.ZipFile(file) as archive:
        members = {member.filename: member for member in archive.infolist()}
        _check_size(archive, list(members.values()))
        for name, member in members.items():
            is_picture = name.startswith("xl/media/")
            xml = b"" if is_picture else _in_utf_8(b"".join(_pieces(archive, member)))
            if b"<!ENTITY" in xml or b"<!ATTLIST" in xml:
                raise vw.InputError(f"its part {name} has a DOCTYPE, which could fill the memory; save it again")
            yield name, xml


def _check_directory(file: IO[bytes]) -> None:
    """Before zipfile makes an object of every entry."""
    if file.seek(0, io.SEEK_END) > _MOST_BYTES:
        raise vw.InputError(f"the workbook is larger than the limit of {MAX_UNPACKED_MB} MB")
    file.seek(0)
    if file.read().count(_DIRECTORY_ENTRY) > MAX_PARTS:
        raise vw.InputError(f"the workbook has more than the limit of {MAX_PARTS:,} parts")


def _check_size(archive: zipfile.ZipFile, members: list[zipfile.ZipInfo]) -> None:
    """Nothing is kept while it is measured, so a refusal takes no memory."""
    size = 0
    for member in members:
        for piece in _pieces(archive, member):
            size += len(piece)
            if size > _MOST_BYTES:
                raise vw.InputError(f"the workbook unpacks to more than the limit of {MAX_UNPACKED_MB} MB")


def _pieces(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Iterator[bytes]:
    if member.compress_type not in _METHODS:
        raise vw.InputError(f"its part {member.filename} is packed in a way that XLSX does not allow; save it again")
    unsized = copy.copy(member)
    unsized.file_size = sys.maxsize  # zipfile would cut the part off at its stated size
    with archive.open(unsized) as part:
        while piece := part.read(_MEGABYTE):
            yield piece


def _in_utf_8(xml: bytes) -> bytes:
    """The limits, merged cells and hidden rows are all looked for as bytes."""
    encoding = _UTF_16.get(xml[:2])
    if encoding is None:
        return xml
    return re.sub(r"\A<\?xml[^>]*>", "", xml.decode(encoding, "replace")).encode()
