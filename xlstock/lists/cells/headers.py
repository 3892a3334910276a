"""What a header says that its column holds."""

import re
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import lru_cache

from xlstock.lists.cells import spellings
from xlstock.lists.cells.kinds import EXPIRY_WORDS
from xlstock.lists.cells.labels import label
from xlstock.lists.cells.numbers import CURRENCIES, MONEY_SIGN
from xlstock.lists.cells.text import Cell, squeezed, vocabulary, words_of
from xlstock.lists.cells.units import DAY, TIME_WORDS, UNIT_WORDS, YEAR, Unit, unit_among
from xlstock.lists.roles import Role

LONGEST_HEADER = 80
FILLERS = vocabulary("in en per par pro por je de du des of the pct percent pcs stk ht")
_PAST = vocabulary("last past previous prior trailing rolling l derniers letzte letzten ultimos ultimi laatste")
_COUNTED_IN = vocabulary("units unit period periods")
_MONEY = CURRENCIES | vocabulary("value worth valeur wert valor valore waarde dollars")


class Trust(IntEnum):
    """The lower, the surer."""

    TOLD = 0
    SURE = 1
    LIKELY = 2
    GUESSED = 3


@dataclass(frozen=True)
class Meaning:
    """`rank` orders headers of equal trust. `unit` is the unit of time that the header names, and `span` how many of
    them its figures cover, as in "last 30 days". One that is told is `confirmed` on the set-up, or else by a flag.
    """

    role: Role
    trust: Trust
    rank: int = 0
    unit: Unit | None = None
    span: float = 1.0
    percent: bool = False
    money: bool = False
    spelling: str = ""
    confirmed: bool = False

    @property
    def order(self) -> tuple[int, int]:
        return self.trust, self.rank

    def in_unit(self, unit: Unit) -> "Meaning":
        return replace(self, unit=unit, span=self.span if unit == self.unit else 1.0)

    @property
    def vague(self) -> bool:
        return self.trust is not Trust.TOLD and self.spelling in _VAGUE

    @property
    def is_selling_price(self) -> bool:
        return self.spelling in _SELLING_PRICES

    @property
    def net_of_reserved(self) -> bool:
        return self.spelling in _NET_STOCK


def _keys(listed: str) -> list[str]:
    return [squeezed(spelling) for spelling in listed.split(",")]


_VAGUE = {*_keys(spellings.VAGUE_ARTICLES), *_keys(spellings.VAGUE_QUANTITIES)}
_SELLING_PRICES = set(_keys(spellings.SELLING_PRICES))
_NET_STOCK = set(_keys(spellings.NET_STOCK))
_KNOWN = {
    key: (role, trust, rank)
    for trust, table in ((Trust.LIKELY, spellings.LIKELY), (Trust.SURE, spellings.SURE))
    for role, listed in table.items()
    for rank, key in enumerate(_keys(listed))
}


@dataclass(frozen=True)
class _Guess:
    """A longer header holds this if it matches the pattern, with its words joined by spaces, and has no barred word."""

    role: Role
    pattern: str
    barred: frozenset[str] = frozenset()


_THING = "(item|product|material|article|part|variant|lineitem|artikel|articulo|producto|produto|articolo|prodotto)"
_CODE = "(code|id|no|nr|num|number|ref|cod|codigo|codice)"
_NAME = "(name|title|desc|description|text|nombre|nome)"
_PLACE = "(location|store|warehouse|site|plant|branch|depot|shop|outlet|facility)"
_STOCK = "(stock|inventory)"
_CLOSED = "(closed|closure|shut|shutdown|holidays?|vacation)"
_STOCK_ABROAD = "(stock|estoque|existencias?|inventario|giacenza)"
_COUNT = "(unidades|cantidad|quantidade|quantita|quantite|qtde?)"
_HELD = "(level|levels|qty|quantity|units|current|closing|ending|end|final|balance|unrestricted|total|physical|actual)"
_QUANTITY = r"\b(qty|quantity|quantities|units|quantite|menge|cantidad|unidades|quantidade|quantita|aantal)\b"
_OUT = r"\b(sold|out|outwards?|issued|dispensed|distributed|consumed|used|vendid[ao]s?|vendut[ae]|verkocht)\b"
_OTHER_FIGURE = vocabulary("sd std dev stdev variance deviation demand date actual achieved max min")
# SAP's planned delivery time is always in calendar days.
_IN_DAYS = re.compile(r"(planned|pl) deliv(ery)? time|plifz|pdt")
_NO_DEMAND = vocabulary(
    "stock inventory hand balance opening closing min max minimum maximum reorder pack case price cost date open "
    "returned return returns cancelled canceled refunded backordered reserved remaining fulfillable safety economic "
    "forecast planned avg average cumulative ytd"
)
_JOINED_WORDS = vocabulary(
    "quantity qty units ordered sold shipped invoiced issued received order invoice ship due date stock in on hand "
    "level item product part code id no number name lead time days returned open cod codigo produto producto"
)
_GUESSES = (
    _Guess(Role.LEAD_TIME_SD, r"(?=.*lead ?time).*\b(sd|std|stdev|stddev|deviation|sigma)\b", vocabulary("demand")),
    _Guess(Role.LEAD_TIME, r"lead ?time|\bdel(iv|ivery)? time", _OTHER_FIGURE),
    _Guess(Role.ON_HAND, r"on ?hand", _OTHER_FIGURE | {"opening", "beginning"}),
    _Guess(Role.ON_ORDER, r"on ?order", _OTHER_FIGURE),
    _Guess(Role.ON_ORDER, r"\b(on|open) (po|pos|purch|purchase)\b", _OTHER_FIGURE | {"no", "number", "count"}),
    _Guess(Role.RESERVED, r"\b(on|open) (so|sales orders?|customer orders?)\b", _OTHER_FIGURE | {"no", "number"}),
    _Guess(Role.SERVICE, r"service ?level", _OTHER_FIGURE),
    _Guess(Role.ON_HAND, rf"^(variant )?({_HELD} )*(in )?{_STOCK}( {_HELD})*$"),
    _Guess(Role.ON_HAND, rf"^({_COUNT} (e[mn] )?{_STOCK_ABROAD}|{_STOCK_ABROAD} ({_COUNT}|actual|atual))$"),
    _Guess(Role.ARTICLE, rf"\bsku\b|^{_THING} {_CODE}$|^{_CODE} {_THING}$", vocabulary("supplier vendor count")),
    _Guess(Role.NAME, rf"^{_THING} {_NAME}$|^{_NAME} {_THING}$"),
    _Guess(Role.LOCATION, rf"^{_PLACE} ({_CODE}|{_NAME}|nbr)$"),
    _Guess(Role.RECEIVED, rf"(?=.*({_QUANTITY}|{_STOCK})).*\b(received|receipts?|inwards?|in$)"),
    _Guess(Role.DEMAND, rf"^{_STOCK} (issued|dispensed|distributed|consumed|used)$"),
    _Guess(Role.DEMAND, rf"(?=.*{_QUANTITY}).*({_OUT}|\b(sales|demand|usage)\b)", _NO_DEMAND),
    _Guess(Role.QUANTITY, _QUANTITY, _NO_DEMAND),
    _Guess(Role.UNIT_COST, r"^(avg|average|unit|last|landed|weighted|current|net|item|product| )*cost( price)?$"),
    _Guess(Role.CLOSED_FROM, rf"^{_CLOSED} (from|starts?|begins?)( date)?( \d)?$"),
    _Guess(Role.CLOSED_TO, rf"^{_CLOSED} (to|until|till|ends?)( date)?( \d)?$"),
    _Guess(Role.DUE, r"\b(due|eta|expected|promised)\b.*\bdate\b"),
    _Guess(Role.DATE, r"\b(date|datum|fecha)\b", EXPIRY_WORDS - {"exp"} | {"best", "use", "sled"}),
)


def _span(words: list[str]) -> tuple[float, list[str]]:
    """The number in a phrase such as "last 30 days", and the words without that phrase's number."""
    for place, word in enumerate(words[:-1]):
        if word.isdigit() and 0 < int(word) < 1000 and words[place + 1] in TIME_WORDS:
            return float(word), words[:place] + words[place + 1 :]
    return 1.0, words


def described(role: Role, trust: Trust, header: Cell, rank: int = 0, spelling: str = "") -> Meaning:
    """That role, with the units that the header names."""
    words = words_of(header)
    unit = YEAR if spelling.startswith("jahres") else unit_among(words)
    if _IN_DAYS.fullmatch(" ".join(words)):
        unit = DAY
    return Meaning(
        role=role,
        trust=trust,
        rank=rank,
        unit=unit,
        span=_span(words)[0],
        percent="%" in str(header) or not {"pct", "percent"}.isdisjoint(words),
        money=bool(MONEY_SIGN.search(str(header))) or not _MONEY.isdisjoint(words),
        spelling=spelling,
    )


def told_meaning(role: Role, header: Cell, unit: Unit | None, confirmed: bool = False) -> Meaning:
    """The role that the user gives a column, in that unit or else in the header's."""
    usual = meaning(header)
    spelling = usual.spelling if usual and usual.role is role else ""
    found = replace(described(role, Trust.TOLD, header, spelling=spelling), confirmed=confirmed)
    return found.in_unit(unit) if unit else found


def _without_units(words: list[str]) -> list[str]:
    past = _PAST if any(word in UNIT_WORDS for word in words) else frozenset()
    return [word for word in _span(words)[1] if word not in TIME_WORDS and word not in past and word not in _MONEY]


def _spelt(words: list[str], header: str) -> Meaning | None:
    bare = [word for word in _without_units(words) if word not in FILLERS]
    for version in (words, bare, [word for word in bare if word not in _COUNTED_IN]):
        key = squeezed("".join(version))
        if key in _KNOWN:
            role, trust, rank = _KNOWN[key]
            return described(role, trust, header, rank, key)
    return None


def _parted(word: str) -> list[str]:
    """The trade's words that a header such as QUANTITYORDERED runs together; none if it is not made of them."""
    for end in range(len(word), 1, -1):
        if word[:end] in _JOINED_WORDS and (end == len(word) or (rest := _parted(word[end:]))):
            return [word] if end == len(word) else [word[:end], *rest]
    return []


@lru_cache(maxsize=4096)
def meaning(header: Cell) -> Meaning | None:
    if not isinstance(header, str) or len(header) > LONGEST_HEADER:
        return None
    words = words_of(header)
    if found := _spelt(words, header):
        return found
    period = label(header)
    if not period or period.weak:
        unbracketed = words_of(re.sub(r"[(\[].*?[)\]]", " ", header))
        if found := _spelt(unbracketed, header):
            return found
    if len(words) == 1:
        words = _parted(words[0]) or words
    phrase = " ".join(word for word in _without_units(words) if word not in ("of", "de"))
    for rank, guess in enumerate(_GUESSES):
        if re.search(guess.pattern, phrase) and guess.barred.isdisjoint(words):
            return described(guess.role, Trust.GUESSED, header, rank)
    return None
