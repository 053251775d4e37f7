"""The columns that no field takes. They travel as text, and are pointed out if they look as if they should do more."""

import re
from collections.abc import Collection, Sequence

import voltwing as vw

from ..tables.headings import squeezed
from ..tables.sheets import Row, as_text, filled_texts, quoted
from ..tables.table import Table
from .columns import DATE, ENDS, JOB_TYPE, NO, OPENS, SECOND_ENDS, SECOND_WINDOW
from .signs import GRAVE, SLIGHT, Sign


def text_columns(table: Table) -> dict[int, str]:
    """The places of the columns that are only shown, with a name for each that no other has."""
    taken = {column.place for name, column in table.columns.items() if name not in ("date", "quantity", JOB_TYPE)}
    names: dict[int, str] = {}
    for place, cell in enumerate(table.header.cells):
        if cell != "" and place not in taken and filled_texts(table.rows, place):
            heading = as_text(cell)
            names[place] = f"{heading} (column {place + 1})" if heading in names.values() else heading
    return names


def details(rows: Sequence[Row], columns: dict[int, str]) -> dict[str, str]:
    """What the rows of one stop hold in those columns."""
    texts = {name: dict.fromkeys(filled_texts(rows, place)) for place, name in columns.items()}
    return {name: "; ".join(text.removesuffix(" 00:00:00") for text in each) for name, each in texts.items() if each}


def vet(table: Table, rows: Sequence[Row], stations: Sequence[Row], settled: Collection[str]) -> list[str]:
    """Refuse the columns that show a grave sign at customers or depots, and return doubts about the other signs.

    `stations` are among the `rows`, and `settled` are the squeezed headings of which the user has spoken.
    """
    doubts = []
    refusals = []
    at_stations = {row.number for row in stations}
    for place in sorted(text_columns(table).keys() - {column.place for column in table.columns.values()}):
        heading = as_text(table.header.cell(place))
        if squeezed(heading) in settled:
            continue
        texts = _telling(rows, place)
        if len(texts) > 1 and re.fullmatch(f"(delivery|due)?{DATE}", squeezed(heading)):
            doubts.append(f"the column {quoted(heading)} is only shown; all of its days are planned as one")
        before = next((name for name, column in table.columns.items() if column.place == place - 1), "")
        for sign in (sign for sign in (*GRAVE, *SLIGHT) if sign.suits(heading) and sign.follows in ("", before)):
            is_grave = sign in GRAVE
            if is_grave and not sign.is_usual(texts):
                continue
            among = stations if sign.at_stations else rows
            if not (shown := set(filter(sign.test, _telling(among, place)))):
                continue
            where = [row for row in among if as_text(row.cell(place)) in shown]
            likeness = f"looks like {sign.what}, as in {quoted(as_text(where[0].cell(place)))} ({listed(where)})"
            is_needed = table.columns.keys().isdisjoint(sign.unless)
            if is_grave and is_needed and any(row.number not in at_stations for row in where):
                cure = f'{_advice(table, sign, heading)}; to only show it, say --column "text={heading}"'
                refusals.append(f"the column {quoted(heading)} {likeness}; {cure}")
            else:
                advice = sign.effect if len(stations) == len(rows) else _advice(table, sign, heading)
                doubts.append(f"the column {quoted(heading)} is only shown, but {likeness}; {advice}")
            break
    if refusals:
        raise vw.InputError(". And ".join(refusals[:3]))
    return doubts


def _telling(rows: Sequence[Row], place: int) -> list[str]:
    """The different cells of a column, but for those that are blank or say no."""
    return [text for text in dict.fromkeys(filled_texts(rows, place)) if squeezed(text) not in NO]


def _advice(table: Table, sign: Sign, heading: str) -> str:
    """How to take the column, if a field is free for it."""
    ours = sign.field
    if ours == "latest" and re.search(rf"{OPENS}(time)?\d?$", squeezed(heading)):
        ours = "earliest"
    rivals = {"window": ENDS, "earliest": ENDS[:1], "latest": ENDS[1:]}
    if ours in rivals and not table.columns.keys().isdisjoint(("window", *rivals[ours])):
        ours += "-2"
        if not table.columns.keys().isdisjoint((SECOND_WINDOW, *(SECOND_ENDS if ours == SECOND_WINDOW else [ours]))):
            return "for over two windows, write them all in one column, as in 8:00-9:00, 11:00-12:00, 15:00-16:00"
    return f'to take it, say --column "{ours}={heading}"' if ours else sign.effect


def listed(rows: Sequence[Row]) -> str:
    """The numbers of some rows, for a message."""
    more = f" and {len(rows) - 5} more" if len(rows) > 5 else ""
    return f"row{'s' * (len(rows) > 1)} {', '.join(str(row.number) for row in rows[:5])}{more}"
