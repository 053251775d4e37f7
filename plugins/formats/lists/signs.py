"""The signs, in its heading and its cells together, that a column which no field takes should bear on the plan."""

import re
from collections.abc import Callable, Sequence

import attrs

from ..tables.headings import squeezed
from . import clock
from .columns import (
    END_HEADING,
    JOB_HEADING,
    JOB_TYPE,
    NO,
    PAST,
    PICKUP_WEIGHT,
    SAMPLE,
    TIMES,
    WEIGHED,
    WEIGHT,
    WINDOW_HEADING,
    is_flag,
    is_pickup,
)

_NO_WISH = f"{PAST}|note|comment|instruction|remark|hinweis|bemerk|opmerk"
_WINDOW = "window|slot|fenster|creneau|franja|ventana|tijdva|venster|earliest|latest|deadline|^tw(?![a-z]{6})"
_HOURS = "open(?!ed)|clos(?!ed)|avail|until|hours|ffnung|horai?r|appointment|^when$|^last$|^stop$"
_AN_END = "(from|to|start|end|von|bis)$"
_SECOND = rf"^(second|2nd)(?=({END_HEADING})$)|^(open|{END_HEADING})[2-9]$"
_PRICE = "price|cost|tarif|fee|rate$|preis|prix|precio|prijs|kosten|surcharge|per(kg|lb|kwh)"
_WEIGHT = f"{WEIGHT}$|weight|gewicht|poids|^peso|payload|^w[eight]{{4,6}}$|(kgs?|lbs?|grams|ounces|pounds)$"
_LIMIT = "^max(?!ime|well)|maxim(um|al|o)|max$|(?<!credit)(?<!kredit)(?<!un)limit|[ck]apa[cz]i[td]|restrict|beschrank"
_VEHICLE = "height|width|length|weight|axle|vehicle|truck|hoe?he|hauteur|altura|hoogte|fahrzeug"
_SKILL = "skills?$|vehiclefeatures|require[sd]?(vehicle|truck|van)|(vehicle|truck|van)require"
_ENDED = (
    "cancell?ed|refunded|voided|storniert|annulee?|cancelado|anulado|geannuleerd"
    "|delivered|fulfilled|completed|done|zugestellt|geliefert|livree?|entregado|bezorgd|afgeleverd"
)
_PLUGS = "plug|connector|socket|stall|ports|bays|points|outlet|evse|capacity|stecker|ladepunkte|prises"
_UNHEEDED = "volum|cube|pallet|palette|priorit|prioridad|^pickup|drone|duration|servicetime|time(min|sec)|^trucks$"
_UNHEEDED += "|^late(ness)?(cost|penalty)|^soft(due|deadline)|^(parking|setup)time|^least(charge|amount)|^collectat$"


@attrs.frozen
class Sign:
    """A column looks like `what` if its squeezed heading matches `heading` and not `but`, and a cell passes `test`."""

    what: str
    heading: str
    test: Callable[[str], object] = bool
    but: str = "(?!)"
    field: str = ""
    """What `--column` could take the column as."""
    unless: Sequence[str] = ()
    """The fields beside which the column is only a spare one, and no reason to refuse the list."""
    effect: str = "it does not bear on the plan"
    at_stations: bool = False
    """Whether only the cells of stations count."""
    follows: str = ""
    """The field, if any, whose column must stand just before this one."""

    def suits(self, heading: str) -> bool:
        name = squeezed(heading)
        return bool(re.search(self.heading, name)) and not re.search(self.but, name)

    def is_usual(self, texts: Sequence[str]) -> bool:
        """Whether at least half of a column's different cells pass the test. One pickup is one too many."""
        sample = texts[:SAMPLE]
        return self.test is is_pickup or 2 * sum(bool(self.test(text)) for text in sample) >= len(sample)


def _is_amount(text: str) -> bool:
    return bool(re.fullmatch(r"\d[\d.,' ]*([a-zA-Z]{1,6})?", text))


def _says_more(text: str) -> bool:
    """Whether a cell holds more than yes, no or "any time"."""
    return not (is_flag(text) or clock.is_any_time(text))


def _has_ended(text: str) -> bool:
    return bool(re.fullmatch(_ENDED, squeezed(text)))


_is_weighed = re.compile(WEIGHED).fullmatch
_WEIGHTS = "weight_kg", "item_weight_kg"
_PICKUP_WEIGHT = Sign("a pickup", f"^(pickup|collect|return).*({_WEIGHT})", _is_amount, field=PICKUP_WEIGHT)
_STAYS = "it is planned all the same"

GRAVE = (
    Sign("a window", "", clock.is_only_periods, _NO_WISH, "window"),
    Sign("a window", f"{_WINDOW}|{_HOURS}|time|zeit", clock.is_period, _NO_WISH, "window"),
    Sign("a window", f"{_WINDOW}|{_SECOND}", clock.is_on_the_clock, _NO_WISH, "latest"),
    Sign("a window", f"^(?=.*({_WINDOW}))({_SECOND})", _is_amount, _NO_WISH, "latest"),
    Sign("a window", _HOURS, clock.is_on_the_clock, _NO_WISH, "latest", unless=("window", "latest_min")),
    Sign("a window", f"^({WINDOW_HEADING})$|{_AN_END}", clock.is_on_the_clock, _NO_WISH, "latest", unless=TIMES),
    Sign("a window", "", clock.is_on_the_clock, _NO_WISH, "latest", ("window", "latest_min"), follows="earliest_min"),
    Sign("a limit", f"^(?=.*({_LIMIT})).*({_VEHICLE})|{_SKILL}", _says_more, effect="no plan would keep it"),
    _PICKUP_WEIGHT,
    Sign("a weight", _WEIGHT, _is_amount, f"{_PRICE}|class|check|verif", "weight", unless=_WEIGHTS),
    Sign("a pickup", JOB_HEADING, is_pickup, field=JOB_TYPE),
)
"""A list is refused for these, if they are usual in their column."""

SLIGHT = (
    Sign("a pickup", "", is_pickup, effect=f"it is planned as a delivery, unless you say --column {JOB_TYPE}=HEADING"),
    Sign("an order that is over", "", _has_ended, "pay|financ|paid", effect=_STAYS),
    Sign("an order that is over", f"^(is)?({_ENDED})(at|on)?$", effect=_STAYS),
    Sign(
        "a charger's price",
        f"{_PRICE}|^(eur|gbp|usd|ct|p)?kwh$",
        re.compile("[1-9]").search,
        effect="a station with a power of its own charges for free; price it with --set chargers.50kW.cost_per_kwh=0.4",
        at_stations=True,
    ),
    Sign("a count of plugs", _PLUGS, _is_amount, effect="any number of vans may charge at once", at_stations=True),
    Sign("a time of day", "", clock.mentions_a_time, PAST),
    Sign("a window", f"{_WINDOW}|^({WINDOW_HEADING})$", _says_more, _NO_WISH),
    Sign("a weight", "", _is_weighed, field="weight"),
    Sign("a weight", f"{_WEIGHT}|^(demand|load)$", _says_more, _PRICE, "weight"),
    Sign("a time of day", f"^({END_HEADING})$", _is_amount, PAST, "latest"),
    Sign("something to plan for", "^pal+et+(e|s|es|en)?$", _is_amount, field="load.pallets"),
    Sign("something to plan for", f"{_LIMIT}|{_SKILL}|{_UNHEEDED}"),
)
"""One cell with such a sign gets a warning."""


def is_surely_a_pickup_weight(heading: str, cells: Sequence[str]) -> bool:
    """Whether a column with these different cells cannot pass as text. A bare Pickup may be a flag or a count."""
    telling = [cell for cell in cells if squeezed(cell) not in NO]
    return _PICKUP_WEIGHT.suits(heading) and _PICKUP_WEIGHT.is_usual(telling)


def is_surely_a_window(heading: str, cells: Sequence[str]) -> bool:
    """Whether a column with these different cells cannot pass as text, whatever the other columns are."""
    telling = list(filter(_says_more, cells))
    signs = (sign for sign in GRAVE if sign.what == "a window" and not sign.unless)
    return bool(telling) and any(sign.suits(heading) and sign.is_usual(telling) for sign in signs)
