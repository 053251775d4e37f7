"""Users' text, made fit for a format that is XML."""

import re

_ILLEGAL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
"""XML 1.0 has no way to write these, not even escaped."""


def xml_text(text: str) -> str:
    """The `text` with a space for each character that XML cannot hold."""
    return _ILLEGAL.sub(" ", text)
