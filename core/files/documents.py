"""Documents: the nested tables that JSON and TOML files hold, and how one is laid over another."""

import json
import re
import tomllib
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from ..base.errors import InputError
from .storage import PathLike, read_text
from .toml_limits import is_nested_deeper

Document = dict[str, Any]

MAX_NESTING = 32
MAX_JSON_MB = 2048
"""Enough for the matrices of the largest problem."""
MAX_TOML_MB = 16
_CONTROLS = ("Cc", "Cf", "Cs", "Zl", "Zp")
_TOO_DEEP = f"lists and tables are nested deeper than the limit of {MAX_NESTING} levels"


def read_json(path: PathLike, *, screen: Callable[[str], None] | None = None) -> Document:
    """Read a JSON file. A key given twice is refused, since one value would be lost.

    Parameters
    ----------
    path
        The file.
    screen
        Is shown the text before it is parsed, and may refuse it with an `InputError`.

    Returns
    -------
    dict
        The object that the file holds.
    """
    text = read_text(path, MAX_JSON_MB)
    if screen:
        screen(text)
    try:
        document = json.loads(text, object_pairs_hook=_unique)
    except json.JSONDecodeError as error:
        near = text[max(0, error.pos - 20) : error.pos + 20].strip()
        raise InputError(
            f"line {error.lineno}, column {error.colno}, near {near!r}, is not JSON: {error.msg}."
            " JSON takes straight double quotes, no comments and no comma before a closing bracket"
        ) from None
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except InputError:
        raise
    except ValueError:
        raise InputError("a number has thousands of digits") from None
    if not isinstance(document, dict):
        raise InputError("the file must hold one JSON object, in braces")
    _check_nesting(document)
    return document


def _unique(pairs: list[tuple[str, Any]]) -> Document:
    table = dict(pairs)
    if len(table) < len(pairs):
        [(key, count)] = Counter(key for key, _ in pairs).most_common(1)
        raise InputError(f"the field {key!r} is given {count} times in one object; keep one")
    return table


def read_toml(path: PathLike) -> Document:
    """Read a TOML file. TOML has no null, so the text "null" stands for it.

    Parameters
    ----------
    path
        The file.

    Returns
    -------
    dict
        Its tables.
    """
    text = read_text(path, MAX_TOML_MB)
    if is_nested_deeper(text, MAX_NESTING):
        raise InputError(_TOO_DEEP)
    try:
        document = tomllib.loads(text)
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except ValueError as error:
        raise InputError(f"this is not TOML: {error}{_unseen_at(text, str(error))}") from None
    _check_nesting(document)
    return _with_nulls(document)


def _unseen_at(text: str, complaint: str) -> str:
    """Text from a web page may hold a no-break space, on a line that looks right."""
    place = re.search(r"at line (\d+), column (\d+)", complaint)
    if place is None:
        return ""
    line, column = (int(number) - 1 for number in place.groups())
    char = text.split("\n")[line][column : column + 1]
    if char.isprintable() or char.isascii():
        return ""
    return f"; there is an unseen character, {unicodedata.name(char, ascii(char))}, so type that place again"


def _with_nulls(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _with_nulls(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_with_nulls(item) for item in value]
    return None if value == "null" else value


def _check_nesting(document: Document) -> None:
    level: list[Any] = [document]
    for _ in range(MAX_NESTING):
        level = [
            item
            for outer in level
            for item in (outer.values() if type(outer) is dict else outer)
            if type(item) is dict or type(item) is list
        ]
    if level:
        raise InputError(_TOO_DEEP)


def check_tables(value: Any, levels: int = MAX_NESTING) -> None:
    """Refuse tables from Python or the command line that lie too deep within each other, or hold themselves."""
    if isinstance(value, Mapping):
        if levels <= 0:
            raise InputError(_TOO_DEEP)
        for item in value.values():
            check_tables(item, levels - 1)


def to_json(value: Any, indent: str = "") -> str:
    """Write JSON that reads well and compares well.

    Parameters
    ----------
    value
        Dictionaries, lists, texts and numbers.
    indent
        Goes before each line but the first.

    Returns
    -------
    str
        A line for each node, stop or row of a matrix.
    """
    items = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    if not {dict, list} & set(map(type, items)):
        return _harmless(json.dumps(value, ensure_ascii=False, allow_nan=False))
    inner = indent + "  "
    if isinstance(value, dict):
        brackets = "{}"
        lines = [f"{inner}{to_json(key)}: {to_json(item, inner)}" for key, item in value.items()]
    else:
        brackets = "[]"
        lines = [inner + to_json(item, inner) for item in value]
    return "\n".join([brackets[0], ",\n".join(lines), indent + brackets[1]])


def _harmless(text: str) -> str:
    """JSON with escapes for the characters that would steer a terminal, or turn the text around."""
    if text.isprintable():
        return text
    return "".join(json.dumps(char)[1:-1] if unicodedata.category(char) in _CONTROLS else char for char in text)


def merge(*layers: Mapping[str, Any]) -> Document:
    """Lay documents over each other key by key: later ones win, and None removes. The layers are left untouched."""
    merged: Document = {}
    for layer in layers:
        for key, value in layer.items():
            if value is None:
                merged.pop(key, None)
            elif isinstance(value, Mapping):
                merged[key] = merge(_foundation(merged.get(key), value), value)
            else:
                merged[key] = value
    return merged


def _foundation(below: Any, above: Mapping[str, Any]) -> Mapping[str, Any]:
    """What of `below` shows through. Of one type of charger, only the price means anything to another."""
    if not isinstance(below, Mapping):
        return {}
    if above.get("type", below.get("type")) != below.get("type", above.get("type")):
        return {"cost_per_kwh": below.get("cost_per_kwh")}
    return below


def nested(dotted: str, value: Any) -> Document:
    """The document that sets one field, named as in `truck.count` or `nodes."St. Mary".drone`."""
    keys = [quoted or plain.strip() for quoted, plain in re.findall(r'"([^"]*)"|([^."]+)', dotted)]
    if not 0 < len(keys) <= MAX_NESTING:
        raise InputError(f"{dotted!r} does not name a field, as truck.battery_kwh does")
    check_tables(value, MAX_NESTING - len(keys))
    for key in reversed(keys):
        value = {key: value}
    return value


def leaves(document: Mapping[str, Any], above: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Any]]:
    """Each value that is not a table with something in it, with the keys that lead there."""
    for key, value in document.items():
        if isinstance(value, Mapping) and value:
            yield from leaves(value, (*above, key))
        else:
            yield (*above, key), value


def check_format(document: Mapping[str, Any], expected: str) -> None:
    """Refuse a document that says it is something else."""
    found = document.get("format", expected)
    if found != expected:
        later = str(found).partition("/")[0] == expected.partition("/")[0]
        cure = "this release of Voltwing cannot read that version" if later else "check the order of the files"
        raise InputError(f"format is {found!r}, but {expected!r} is needed here; {cure}")
