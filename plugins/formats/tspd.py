"""The TSP-D instances of Agatz, Bouman and Schmidt."""

import math
import re
from pathlib import Path
from typing import Any

import voltwing as vw

from .public import lilim
from .tables.limits import MAX_LINES, MAX_ROW_CHARACTERS, MAX_TEXT_MB, check_lines, row_too_long

Line = tuple[int, list[str]]
_MOST_WORDS = 100
_NODE_WORDS = 3
"""x, y and a name."""
_COMMENT = re.compile(r"/\*.*?(?:\*/|\Z)", re.DOTALL)
_HEAD = ("the truck's time per unit of distance", "the drone's time per unit of distance", "the number of nodes")


def read(path: Path) -> dict[str, Any]:
    """A TSP-D instance of Agatz, Bouman and Schmidt."""
    lines = _lines(path)
    body = [(number, words) for number, words in lines if not words[0].startswith("#")]
    _refuse_other_layouts(body)
    (truck_pace, drone_pace, count), node_lines = _head(body)
    if count != len(node_lines):
        raise vw.InputError(f"the number of nodes is given as {count:g}, but {len(node_lines)} follow")
    nodes = [_node(place, line) for place, line in enumerate(node_lines)]
    drone = {"speed_kmh": 60 / drone_pace, "metric": "euclidean", "endurance_min": None}
    for number, words in lines:
        if words[0].startswith("#"):
            with vw.blaming(f"line {number}"):
                _obey(words, drone, nodes)
    truck = {"speed_kmh": 60 / truck_pace, "metric": "euclidean"}
    return {"variant": "tspd", "nodes": nodes, "truck": truck, "drone": drone}


def recognises(path: Path) -> bool:
    """A stop list may end in .txt too, but it has a header where this has a lone number or a directive."""
    if lilim.recognises(path):
        return False
    text = _uncommented(vw.read_text(path, MAX_TEXT_MB))  # it may be a table, which may be larger than an instance
    return bool(re.match(r"\s*(#\s*(MAXFLY|NOVISIT)\b|([\d.,]+\s+){3})", text, re.IGNORECASE))


def _uncommented(text: str) -> str:
    check_lines(text)
    if text.count("/*") > MAX_LINES:
        raise vw.InputError(f"the file has more than the limit of {MAX_LINES:,} comments")
    return _COMMENT.sub(lambda comment: " " + "\n" * comment[0].count("\n"), text)


def _lines(path: Path) -> list[Line]:
    """The lines that hold anything, if they are no more than the head, the nodes and a directive for each."""
    lines: list[Line] = []
    for number, line in enumerate(_uncommented(vw.read_text(path)).split("\n"), 1):
        if len(line) > MAX_ROW_CHARACTERS:
            raise row_too_long(number)
        if words := line.split(maxsplit=_MOST_WORDS):
            lines.append((number, words))
        if len(lines) > len(_HEAD) + 2 * vw.MAX_NODES + 1:
            raise vw.InputError(f"there are more lines than the limit of {vw.MAX_NODES:,} nodes allows")
    return lines


def _refuse_other_layouts(body: list[Line]) -> None:
    """Other sets start with a few numbers too. Their rows hold more numbers, where a node here has x, y and a name."""
    widths = [len(words) for _, words in body if all(re.fullmatch(r"[-+.\d]+", word) for word in words)]
    if len(widths) < len(body) or sum(width > _NODE_WORDS for width in widths[1:]) <= len(widths[1:]) / 2:
        return
    raise vw.InputError(
        "the format of these rows of numbers is unknown; to read them as a stop list,"
        " put a header such as 'id x y weight_kg' in place of the lines above the nodes"
    )


def _head(body: list[Line]) -> tuple[list[float], list[Line]]:
    """The three leading numbers, on one line or several, and the lines after them."""
    values: list[float] = []
    for used, (number, words) in enumerate(body, 1):
        for word, what in zip(words, _HEAD[len(values) :], strict=False):
            with vw.blaming(f"line {number}"):
                values.append(_number(word, what))
                if not 0 < values[-1] < math.inf:
                    raise vw.InputError(f"{what} must be above 0, not {word}")
        if len(values) == len(_HEAD):
            return values, body[used:]
    raise vw.InputError(f"the file ends before {_HEAD[len(values)]}")


def _node(place: int, line: Line) -> dict[str, Any]:
    number, words = line
    with vw.blaming(f"line {number}"):
        if len(words) < _NODE_WORDS:
            raise vw.InputError(f"a node needs x, y and a name, not {' '.join(words)!r}")
        x = _number(words[0], "x")
        y = _number(words[1], "y")
    return {"id": " ".join(words[2:]), "kind": "customer" if place else "depot", "x": x, "y": y}


def _obey(words: list[str], drone: dict[str, Any], nodes: list[dict[str, Any]]) -> None:
    directive = words[0].upper()
    if directive not in ("#MAXFLY", "#NOVISIT") or len(words) != 2:
        raise vw.InputError(f"{' '.join(words)!r} is neither '#MAXFLY minutes' nor '#NOVISIT node'")
    value = _number(words[1], directive)
    if directive == "#MAXFLY":
        drone["endurance_min"] = value
    elif value in range(len(nodes)):
        nodes[int(value)]["drone"] = False
    else:
        raise vw.InputError(f"#NOVISIT takes a node from 0 to {len(nodes) - 1}, not {words[1]}")


def _number(word: str, what: str) -> float:
    try:
        return float(word)
    except ValueError:
        raise vw.InputError(f"{what} must be a number with a decimal point, not {word!r}") from None


READER = vw.Reader("tspd", (".txt",), read, recognises=recognises)
