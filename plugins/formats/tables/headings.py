"""Recognises columns by their headings, and the unit that a heading names."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import cached_property

import attrs

import voltwing as vw

Units = Mapping[str, float]


def _units(factors: Mapping[str, float]) -> Units:
    return {name: factor for names, factor in factors.items() for name in names.split()}


KILOGRAMS = _units(
    {
        "kg kgs kilo kilos kilogram kilograms kilogramm kilogramme kilogrammes kilogramos": 1,
        "g gram grams gr gramm grammes gramos": 0.001,
        "lb lbs pound pounds": 0.45359237,
        "oz ounce ounces": 0.45359237 / 16,
    }
)
MINUTES = _units(
    {
        "min mins minute minutes minuten minutos hhmm hmm mmss hhmmss hmmss": 1,
        "s sec secs second seconds sek sekunden secondes seg segundos seconden": 1 / 60,
        "h hr hrs hour hours std stunden": 60,
    }
)
TIMES_OF_DAY = {**MINUTES, **_units({"24h 12h ampm uhr uhrzeit time local localtime": 1})}
KILOMETRES = _units(
    {
        "km kilometre kilometres kilometer kilometers": 1,
        "m metre metres meter meters": 0.001,
        "mi mile miles": 1.609344,
        "ft feet": 0.0003048,
    }
)
KILOWATTS = _units({"kw kilowatt kilowatts": 1, "w watt watts": 0.001})
KILOWATT_HOURS = _units({"kwh": 1})
DEGREES = _units({"deg degree degrees dd decimal decimaldegrees wgs84": 1})

LOOSE = 1000
_REMARKS = ("", "optional", "required", "shipping", "delivery")


@attrs.frozen(slots=False)
class Field:
    """A column to look for. Spellings are lower-case and without spaces; a fallback counts only if none is there."""

    name: str
    spellings: str
    units: Units = attrs.field(factory=dict)
    fallbacks: str = ""
    is_number: bool = False
    """Whether it holds numbers although it has no units."""
    pattern: str = ""
    """A regular expression for further spellings, which count least."""

    @cached_property
    def ranks(self) -> dict[str, int]:
        """By spelling. The empty one lets a unit that only one field has, such as `Pounds`, stand alone."""
        alone = [""] if self.spellings and (self.units is KILOGRAMS or self.units is KILOWATTS) else []
        fallbacks = {word: rank for rank, word in enumerate([*self.fallbacks.split(), *alone], 1)}
        return fallbacks | dict.fromkeys(self.spellings.split(), 0)


@attrs.frozen
class Column:
    """A column that was found; `unit` is the one that its heading names, if any."""

    field: Field
    place: int
    heading: str
    unit: str
    rank: int
    """The lower the surer: -1 if the user chose it, 0 for a spelling, then the fallbacks, and last a pattern."""
    name: str = ""
    """The squeezed heading without its unit."""

    @property
    def is_loose(self) -> bool:
        return self.rank == LOOSE


def words(text: str) -> list[str]:
    """The words of a text, without case, accents or punctuation."""
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFKD", text).casefold())


def squeezed(text: str) -> str:
    """The words of a text, run together."""
    return "".join(words(text))


def recognise(heading: str, place: int, fields: Sequence[Field]) -> Column | None:
    """The column that a heading such as `Weight (lb)`, `weight_kg` or `WeightInKg` stands for."""
    if len(heading) > 100:
        return None
    outside, inside = map(words, [*re.split(r"[(\[]", heading, maxsplit=1), ""][:2])
    name = "".join(outside)
    remark = "".join(inside).removeprefix("in")
    loose = None
    for field in fields if name else ():
        if not field.units and name + remark in field.ranks and not field.ranks[name + remark]:  # as `Volume (m3)`
            return Column(field, place, heading, "", 0, name + remark)
        if remark and remark not in field.units and re.fullmatch(field.pattern, name + remark):  # as `Window (from)`
            return Column(field, place, heading, "", LOOSE, name + remark)
        # A unit of one letter must be a word of its own: `Durations` are not seconds.
        units = [unit for unit in field.units if name.endswith(unit) and (len(unit) > 1 or outside[1:][-1:] == [unit])]
        for unit in ("", *units):
            stated = unit or ("" if remark in _REMARKS else remark)
            for stem in (name.removesuffix(unit), *(name.removesuffix(unit and word + unit) for word in ("in", "en"))):
                if stem in field.ranks:
                    return Column(field, place, heading, stated, field.ranks[stem], stem)
                if stem and not loose and re.fullmatch(field.pattern, stem):
                    loose = Column(field, place, heading, stated, LOOSE, stem)
    return loose


def find_columns(
    headings: Sequence[str], fields: Sequence[Field], assigned: Mapping[str, Column | None]
) -> list[Column]:
    """Every heading that is recognised, or is `assigned` by its squeezed form. A unit that it names itself holds."""
    found = []
    for place, heading in enumerate(headings):
        if not assigned or squeezed(heading) not in assigned:
            found.append(recognise(heading, place, fields))
        elif meant := assigned[squeezed(heading)]:
            own = [word for word in words(heading)[1:][-1:] if word in meant.field.units]
            is_insisted = meant.unit and meant.heading != meant.field.name
            unit = own[0] if own and not is_insisted else meant.unit
            found.append(attrs.evolve(meant, place=place, heading=heading, unit=unit, rank=-1))
    return [column for column in found if column]


def choose_columns(found: Sequence[Column]) -> dict[str, Column]:
    """The best column for each field. Two that are equally good are refused, as is a unit that is not known."""
    chosen: dict[str, Column] = {}
    for column in sorted(found, key=lambda column: column.rank):
        field = column.field
        first = chosen.setdefault(column.field.name, column)
        if first is not column and first.rank == column.rank:
            raise vw.InputError(
                f"the columns {first.heading!r} and {column.heading!r} both give {field.name}; rename or remove one"
                + f', or choose with --column "{field.name}={first.heading}"' * bool(field.pattern)
            )
        if first is column and field.units and column.unit and column.unit not in field.units:
            known = ", ".join({factor: name for name, factor in reversed(list(field.units.items()))}.values())
            raise vw.InputError(f"the column {column.heading!r} names a unit that is not known; use one of {known}")
    return chosen
