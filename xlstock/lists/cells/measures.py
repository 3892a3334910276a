"""Units of measure, such as pieces, boxes of 6 and kilograms."""

import re
from dataclasses import dataclass

from xlstock.lists.cells.text import Cell, folded, tokens, vocabulary

PIECE = "piece"
_PIECES = vocabulary(
    "unit units un u ea each pc pcs pce piece pieces st stk stuck unite unites ud uds und unidad unidades unidade "
    "pz pezzi stuk stuks nos no s"
)
_PACKS = vocabulary("box boxes case cases carton cartons ctn pack packs pallet pallets karton caja caixa doos")
_SIZES = {
    PIECE: {"pair pairs pr paar": 2.0, "dozen dozens doz dz dutzend docena": 12.0, "gross": 144.0},
    "kg": {"kg kgs kilo kilos": 1.0, "g gr gram grams": 1e-3, "t tonne tonnes": 1e3, "lb lbs": 0.45359237},
    "l": {"l lt ltr litre litres liter liters": 1.0, "ml": 1e-3, "cl": 1e-2, "hl": 100.0},
    "m": {"m metre metres meter meters": 1.0, "cm": 1e-2, "mm": 1e-3, "km": 1e3, "ft": 0.3048},
}


@dataclass(frozen=True)
class Measure:
    """So many of a base unit. A unit of unknown size is its own base."""

    base: str
    size: float = 1.0


_KNOWN = {
    word: Measure(base, size)
    for base, sizes in _SIZES.items()
    for words, size in sizes.items()
    for word in words.split()
}


def measure(cell: Cell, told: dict[str, float]) -> Measure:
    """`told` gives the pieces in a unit, by its folded name."""
    if folded(cell) in told:
        return Measure(PIECE, told[folded(cell)])
    parts = tokens(folded(cell))
    numbers = [float(part) for part in parts if part.isdigit()]
    parts = [re.sub(r"^kilogram\w*", "kg", part) for part in parts]
    known = [_KNOWN[part] for part in parts if part in _KNOWN]
    if len(numbers) == 1 and numbers[0] > 0 and len(known) <= 1:
        inner = known[0] if known else Measure(PIECE)
        return Measure(inner.base, numbers[0] * inner.size)
    if _PIECES.issuperset(parts):
        return Measure(PIECE)
    if len(known) == 1 and set(parts) <= _KNOWN.keys() | {"s"}:
        return known[0]
    return Measure(folded(cell).removesuffix("s").removesuffix("e"))


def is_a_pack(cell: Cell, told: dict[str, float]) -> bool:
    unit = measure(cell, told)
    return (unit.base == PIECE and unit.size != 1) or not _PACKS.isdisjoint(tokens(folded(cell)))


def is_in_bulk(cell: Cell, told: dict[str, float]) -> bool:
    """Whether it is a stated amount, such as "25 kg" or "4 x 2.5 l", or a large measure, such as a tonne."""
    return any(part.isdigit() for part in tokens(folded(cell))) or measure(cell, told).size > 1
