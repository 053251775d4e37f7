"""The columns of a stop list, and the words that its cells may hold.

Patterns match a heading in lower case, without accents, spaces or punctuation. They cover the words of shop and
dispatch software in English, German, French, Spanish and Dutch.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import product

import voltwing as vw

from ..tables.headings import (
    DEGREES,
    KILOGRAMS,
    KILOMETRES,
    KILOWATT_HOURS,
    KILOWATTS,
    MINUTES,
    TIMES_OF_DAY,
    Field,
    squeezed,
)


def _joined(*parts: str) -> str:
    """Every spelling made of one word from each part; a dash stands for none."""
    return " ".join("".join(words).replace("-", "") for words in product(*(part.split() for part in parts)))


def _any(words: str) -> str:
    return f"(?:{'|'.join(words.split())})"


_STOP = "- stop node location site point customer"
_NUMBER = _any("id no nr n num number nummer numero ref reference referenz referencia code codigo kenmerk")
_OF = _any("de du del dela der van") + "?"
_ORDER = _any(
    "order salesorder delivery shipment task job visit consignment parcel package tracking booking ticket invoice"
    " external short auftrags? bestell(?:ung)? liefer(?:ung|schein)? sendungs? beleg rechnungs? paket commande"
    " livraison colis pedido entrega envio orden albaran bestel(?:ling)? levering zending opdracht pakbon"
)
ORDER_ID = f"{_ORDER}{_NUMBER}|{_NUMBER}{_OF}{_ORDER}|" + _any(
    "order ordername job task auftrag bestellung commande pedido bestelling"
    " ref reference referenz referencia referentie"
)
_PERSON = _any(
    "customer cust client recipient contact shipping shipto consignee company business full location stop visit station"
    " charger site kunden? empfa?e?nger firma firmen destinataire societe cliente destinatario empresa klant ontvanger"
    " bedrijfs? standort"
)
_NAME = _any("name nom nombre naam alias title bezeichnung")
ADDRESS = _any("address(?:line)?1? adresse anschrift direccion adres")
_LABEL = f"{_PERSON}?(?:{_NAME}|{_NUMBER}|{ADDRESS})|(?:{_NAME}|{_NUMBER}){_OF}{_PERSON}|{_PERSON}"

_THERE = _any(
    "shipping ship shipto delivery dropoff drop destination dest address customer recipient location order stop gps geo"
    " geocoded? task visit station charger site position coords? coordinates? wgs84 geogra[a-z]+ liefer kunden? ziel"
    " livraison client entrega cliente aflever bezorg addressinfo de"
)
_LAT = _any("lat latitude latitud breite breitengrad breedte breedtegraad")
_LON = _any("lon lng long longitude longitud la?e?ngengrad lengtegraad")
_PAIR = _any("coordinates? coords? gps geolocation geopoint koordinaten coordonnees coordenadas coordinaten wkt")

WEIGHT = _any("weight wt gewicht poids peso masse")
WEIGHED = r"(?i)[\d.,]+ ?(kg|g|lbs?|oz)"
WHOLE_ORDER = _any("total totaal order cart shipment shipping gesamt auftrags? sendungs? commande pedido bestel")
ONE_LINE = _any("line lineitem parcel package pkg paket positions? colis ligne paquete bulto linea pakket regel")
_WHOLE = f"(?:{WHOLE_ORDER}|{ONE_LINE}|gross|net|brutt?o?|nett?o|delivery|load|liefer|de|du|del|la|en)"
_ITEM = _any("item lineitem unit product variant each peritem perunit stu?e?ck einzel artikel unitaire unitario stuk")

_DELIVERY = _any(
    "delivery deliver dropoff drop preferred requested customer scheduled order stop visit service arrival arrive"
    " complete attempt liefer(?:ung)? anliefer(?:ung)? zustell(?:ung)? wunsch livraison livrer entrega entregar bezorg"
    " bezorgen aflever lever(?:ing|en)? gewenste? souhaitee?"
)
_WINDOW = _any(
    "windows? slot between tw timeframe timerange zeitfenster fenster zeitraum creneau plage fenetre franja"
    " ventana tramo horario tijdvak tijdvenster venster tijdslot tijdsvenster tijdsvak"
)
_TIME = _any("time times hours? datetime date zeit(?:en)? uhrzeit heure horaires? hora horaria tijd(?:en)? de la 1")
_FILL = f"(?:{_DELIVERY}|{_WINDOW}|{_TIME}|available|availability)*"
OPENS = _any(
    "earliest start starts from after begin opens? opening ready notbefore von ab beginn fru?e?heste(?:ns|r)? debut"
    " apartirde auplustot ouverture desde inicio apertura van vanaf vroegste?"
)
_CLOSES = _any(
    "latest ends? to until till before by closes? closing due deadline notafter bis ende spa?e?teste(?:ns|r)? fin"
    " avant jusqua auplustard limite fermeture hasta cierre tot einde? uiterlijk laatste finish cutoff shuts"
)
_HOURS = "(?:opening|business|receiving)(?:hours|times)|o?e?ffnungszeit(?:en)?|openingstijden"
_OPEN = _any("open opening geoe?ffnet ouvert abierto") + "?"
_EARLIEST = f"{_FILL}{_OPEN}{OPENS}+{_FILL}"
_LATEST = f"{_FILL}{_OPEN}{_CLOSES}+{_FILL}"
END_HEADING = f"{_EARLIEST}|{_LATEST}"
WINDOW_HEADING = f"{_FILL}(?:{_WINDOW}|time|hours|zeit(?:en)?|heure|horaires?|hora|tijd|availability){_FILL}|{_HOURS}"
PAST = (
    "creat|order(ed)?(at|time)|placed|paid|updat|modif|export|stamp|bestell|erstellt|commande|pedido|besteld|^eta"
    "|actual|(?<!clos)ed(at|on)$|^last(visit|order|deliver|call|contact|seen)|^latest(order|call|contact|scan)$"
)
"""Headings over what has happened, which is no wish for the plan."""
DATE = _any("date day datum tag termin fecha dia jour dag")
_SERVICE = (
    "(?:(?:stop|service|visit|task|job|delivery|unload(?:ing)?|handling|estimated|dropoff)+(?:duration|length)"
    "|(?:estimated)?(?:service|svc|unload(?:ing)?|handling|dwell|onsite|stop)time"
    "|(?:time|duration)?(?:at|on|per)(?:stop|site|door|location)"
    "|(?:service|stopp?|stand|halte|entlade|ablade|aufenthalts|verweil)(?:zeit|dauer)|dauer|aufenthalt"
    "|duree(?:de|d|du|dela|sur)?(?:service|arret|livraison|visite|place)?"
    "|temps(?:de|d|sur)(?:service|arret|place|dechargement)"
    "|duracion(?:del?|dela)?(?:servicio|parada|entrega|visita)?|tiempo(?:de|en)?(?:servicio|parada|descarga)"
    "|(?:service|stop|los|afhandel)(?:tijd|duur)|duur)"
)
_PICKED = "pickup pickups collect collection return returns"
JOB_HEADING = "^(job|task|service|stop|order|visit|delivery|activity|action|operation|auftrags)?(type?|kind|art)?$"

# No plugin's field can have a name with a dash, so a column that came after plugins' fields never takes one's place.
SECOND_ENDS = "earliest-2", "latest-2"
SECOND_WINDOW = "window-2"
SECONDS = *SECOND_ENDS, SECOND_WINDOW
SOFT_DUE = "soft-due"
LATE_COST = "late-cost"
PARKING_TIME = "parking-time"
PARKING_SITE = "parking-site"
LEAST_CHARGE = "least-charge"
JOB_TYPE = "job-type"
PICKUP_WEIGHT = "pickup-weight"
PARCEL_READY = "parcel-ready"
COLLECT_AT = "collect-at"
RELOAD_CHARGER = "reload-charger"
GIVES = {SOFT_DUE: "due_min", LATE_COST: "late_cost_per_min", PARKING_TIME: "setup_min", PARKING_SITE: "site"}
GIVES |= {PICKUP_WEIGHT: "pickup_kg", PARCEL_READY: "ready_min"}
GIVES |= {COLLECT_AT: "collect_at", RELOAD_CHARGER: "reload_charger"}
GIVES |= dict.fromkeys(SECONDS, "windows")
"""By column, the node's field that it gives, unless a plugin has a field of that name."""


def _second(pattern: str) -> str:
    """The headings of a first window with a 2 among their words, as in `TW2 from`, or with `second` before them."""
    return f"(?=second|.*2)(?:second|2nd)?(?:{pattern.replace(_TIME, f'{_TIME}|2')})2?"


FIELDS = (
    Field(
        "id",
        "id",
        fallbacks=_joined("stop node location site point customer string", "id")
        + " identifier name stopname customername label code stop node customer location number no address",
        pattern=f"{ORDER_ID}|{_LABEL}",
    ),
    Field(
        "kind",
        "kind",
        fallbacks=_joined(_STOP, "type kind") + " role category",
        pattern="(?:task|order)?type?|art|tipo|soort",
    ),
    Field("lat", _joined("- stop gps geo", "lat latitude"), DEGREES, pattern=f"{_THERE}*{_LAT}{_THERE}*"),
    Field(
        "lon",
        _joined("- stop gps geo", "lon lng long longitude"),
        DEGREES,
        pattern=f"{_THERE}*{_LON}{_THERE}*|{_THERE}*la?e?nge|lengte",
    ),
    Field("lon_lat", "", pattern=f"(?:{_THERE}|{_PAIR})*{_LON}{_LAT}"),
    Field("coordinates", "", pattern=f"{_THERE}*(?:{_PAIR}+|{_PAIR}*{_LAT}{_LON}){_THERE}*"),
    Field("x", _joined("x", "- coord coordinate pos position"), KILOMETRES),
    Field("y", _joined("y", "- coord coordinate pos position"), KILOMETRES),
    Field("weight_unit", "", pattern=f"{_WHOLE}*{WEIGHT}(?:units?|uom|s?einheit|s?eenheid)|unitedepoids|unidaddepeso"),
    Field("item_weight_kg", "", KILOGRAMS, pattern=f"{_ITEM}{WEIGHT}|{WEIGHT}{_ITEM}|lineitem|variant"),
    Field(
        "weight_kg",
        _joined("- parcel package order total", "weight wt mass"),
        KILOGRAMS,
        "demand load payload",
        pattern=f"{_WHOLE}*{WEIGHT}{_WHOLE}*|ladung|carga|lading",
    ),
    Field("quantity", "", is_number=True, pattern=f"{_ITEM}?(?:quantity|qty)|menge|anzahl|quantite|cantidad|aantal"),
    Field(
        "service_min",
        _joined("- truck van", "service", "- time duration"),
        MINUTES,
        "stoptime dwelltime duration",
        pattern=_SERVICE,
    ),
    Field("drone_service_min", _joined("droneservice", "- time duration"), MINUTES),
    Field(
        "drone",
        _joined("drone", "- ok eligible eligibility allowed delivery deliverable") + " bydrone flyable",
        pattern="(?:per|par|por)?(?:drohne|drone?)(?:erlaubt|mo?e?glich|autorise|possible|permitido|toegestaan)?",
    ),
    Field("truck_only", "truckonly vanonly nodrone"),
    Field(
        "power_kw",
        _joined("- charger charging charge station", "power"),
        KILOWATTS,
        "charger charging",
        pattern="(?:max|maximum|rated|lade|nenn|laad)*(?:power|leistung|puissance|potencia|vermogen)(?:max|nominale?)?",
    ),
    Field(
        "earliest_min",
        _joined("earliest", "- time start") + " windowstart windowfrom readytime",
        TIMES_OF_DAY,
        pattern=_EARLIEST,
    ),
    Field(
        "latest_min",
        _joined("latest", "- time start") + " windowend windowto duetime",
        TIMES_OF_DAY,
        pattern=_LATEST,
    ),
    Field("date", "", pattern=f"(?:{_DELIVERY}(?<!order)(?<!customer)|planned|route)*{DATE}(?:{_OF}{_DELIVERY})*"),
    Field("window", "window", pattern=WINDOW_HEADING),
    Field("skip_cost", "skipcost skippenalty", is_number=True),
    Field("trucks", "trucks truckkinds allowedtrucks allowedvehicles"),
    Field(SECOND_ENDS[0], "earliest2", TIMES_OF_DAY, pattern=_second(_EARLIEST)),
    Field(SECOND_ENDS[1], "latest2", TIMES_OF_DAY, pattern=_second(_LATEST)),
    Field(SECOND_WINDOW, "window2", pattern=_second(WINDOW_HEADING)),
    Field(SOFT_DUE, "softdue softduetime softdeadline", TIMES_OF_DAY),
    Field(
        LATE_COST,
        "latecost latecostpermin",
        is_number=True,
        pattern="late(?:ness)?(?:cost|penalty)(?:eur|usd|gbp)?(?:per)?min(?:ute)?",
    ),
    Field(PARKING_TIME, _joined("parking setup", "time duration"), MINUTES, "parking setup"),
    Field(PARKING_SITE, "parkingsite"),
    Field(LEAST_CHARGE, "least leastcharge leastamount minimumcharge mincharge", KILOWATT_HOURS),
    Field(JOB_TYPE, "jobtype"),
    Field(PICKUP_WEIGHT, _joined(_PICKED, "weight wt"), KILOGRAMS, _PICKED),
    Field(PARCEL_READY, "parcelready parcelreadyat", TIMES_OF_DAY),
    Field(COLLECT_AT, "collectat"),
    Field(RELOAD_CHARGER, "reloadcharger reloadpower", KILOWATTS),
)
NEEDS = ("lat", "lon"), ("x", "y"), ("coordinates",), ("lon_lat",)
SAMPLE = 200
"""So many different cells show what most of a column holds."""
ENDS = "earliest_min", "latest_min"
TIMES = *ENDS, "window"
WHOLE_WINDOWS = "window", SECOND_WINDOW
ALL_TIMES = *TIMES, *SECONDS, SOFT_DUE, PARCEL_READY


def own_fields(node_fields: Sequence[vw.NodeField]) -> list[Field]:
    """A column for each field of a plugin. Such a field's exact name beats another column's spelling."""
    return [
        Field(field.name, squeezed(field.name), is_number=not isinstance(field.default, bool | str))
        for field in node_fields
    ]


KINDS = {
    word: kind
    for kind, spellings in {
        "depot": "depot d warehouse hub base lager entrepot almacen deposito magazijn",
        "customer": "customer c customers client delivery dropoff stop kunde lieferung zustellung livraison cliente"
        " entrega klant levering bezorging",
        "station": "station f cs stations charger charging chargingstation chargestation chargepoint chargingpoint"
        " ladestation ladesaule ladepunkt borne bornederecharge cargador laadpaal laadpunt laadstation",
    }.items()
    for word in spellings.split()
}
_PICKUPS = (
    "(delivery(and)?)?(pickups?|collect(ion)?)((and)?(delivery|dropoff))?|returns?|abholung|retoure?|enlevement"
    "|collecte|ramassage|recogida|(op|af)halen"
)

# Spreadsheets save true and false in their own language.
YES = {"yes", "y", "true", "t", "1", "ok", "ja", "wahr", "waar", "oui", "vrai", "si", "verdadero", "vero", "sim"}
NO = {"no", "n", "false", "f", "0", "nein", "nee", "falsch", "onwaar", "non", "faux", "falso", "nao"}


def is_flag(text: str) -> bool:
    """Whether a cell says yes or no, or is ticked."""
    return squeezed(text) in YES | NO | {"x", ""}


def is_pickup(text: str) -> bool:
    return bool(re.fullmatch(_PICKUPS, squeezed(text)))


def kinds_among(cells: Iterable[str]) -> Mapping[str, str]:
    """What the words in a column of kinds mean. Beside P, a D is a delivery, unless C or F show that it is a depot."""
    found = set(map(squeezed, set(cells)))
    pickups = [word for word in found if word == "p" or is_pickup(word)]
    deliveries = ["d"] if "p" in found and found.isdisjoint("cf") else []
    return KINDS | dict.fromkeys([*pickups, *deliveries], "customer")
