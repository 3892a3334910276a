"""Finding an article's placed lines among its open orders: by number, or else by quantity."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from xlstock.lists.articles import OpenOrders
from xlstock.lists.cells.codes import OUR_NUMBER, code_key, without_punctuation
from xlstock.memory.ledger import PlacedLine, Seen, Status


@dataclass(frozen=True)
class Listed:
    """A line of the open orders, and its `place` among them."""

    place: int
    number: str
    reference: str
    quantity: float
    ordered: float
    due: int | None

    @property
    def seen(self) -> Seen:
        return self.number, self.quantity, self.due

    def is_for(self, quantity: float) -> bool:
        return any(math.isclose(quantity, each, rel_tol=1e-6) for each in (self.quantity, self.ordered))

    def bears(self, *numbers: str) -> bool:
        return not {_key(self.number), _key(self.reference)}.isdisjoint(set(map(_key, numbers)) - {""})


def _key(number: str) -> str:
    return without_punctuation(code_key(number))


def listed_by_row(orders: OpenOrders | None) -> dict[int, list[Listed]]:
    by_row: dict[int, list[Listed]] = {}
    for place, row in enumerate([] if orders is None else orders.rows.tolist()):
        assert orders is not None
        due = None if math.isnan(orders.due_day[place]) else int(orders.due_day[place])
        quantities = float(orders.quantities[place]), float(orders.ordered[place])
        by_row.setdefault(row, []).append(
            Listed(place, orders.numbers[place], orders.references[place], *quantities, due)
        )
    return by_row


@dataclass(frozen=True)
class _Claim:
    """An order that an open line may be. One that `is_known` has been seen before; `line` is None for none of ours."""

    line: int | None
    quantity: float
    due: int | None
    is_known: bool
    size: float = 1.0

    def distance(self, listed: Listed, today: int, received: float) -> tuple[float, bool] | None:
        """The less, the likelier; None if it cannot be this line.

        A known order may have been received in part. So may a new one, if the stock has `received` the rest.
        """
        is_whole = listed.is_for(self.quantity) or listed.is_for(self.quantity / self.size)
        if listed.due is None or self.due is None:
            days = float(self.is_known and (self.due or today) < today)
        else:
            days = abs(listed.due - self.due)
        if is_whole:
            return days, not self.is_known
        missing = self.quantity - listed.quantity
        is_the_rest = missing > 0 and (self.is_known or (listed.due == self.due and received >= missing))
        return (0.5 if not days else 1e6 + days, False) if is_the_rest else None


def _claims(lines: Sequence[PlacedLine], found: dict[int, list[Listed]], others: list[Seen]) -> list[_Claim]:
    claims = [_Claim(None, quantity, due, True) for number, quantity, due in others if not number]
    for place, line in enumerate(lines):
        seen = line.trail.seen
        if place in found or line.status is Status.RECEIVED or (seen and seen[0]):
            continue
        if seen:
            claims.append(_Claim(place, seen[1], seen[2], True))
        elif not line.is_closed:
            size = max(line.origin.size, 1.0)
            claims += [_Claim(place, quantity, line.due, False, size) for quantity in sorted(line.quantities)]
    return claims


def matches(lines: Sequence[PlacedLine], listed: list[Listed], today: int, received: float) -> dict[int, list[Listed]]:
    """The open lines of each placed line that has any, by its place. No open line is given twice.

    Orders of one article are often for the same quantity, so one that was there before a line was placed is not it.
    """
    found: dict[int, list[Listed]] = {}
    free = list(listed)
    for place, line in enumerate(lines):
        if own := [each for each in listed if each.bears(line.number, line.text("shown_as"))]:
            found[place] = own
            free = [each for each in free if each not in own]
    waiting = [
        line for place, line in enumerate(lines) if place not in found and not (line.is_closed or line.trail.seen)
    ]
    others = max(waiting, key=lambda line: line.origin.day or 0).origin.others if waiting else []
    earlier = [number for number, _, _ in others]
    free = [each for each in free if not (each.bears(*earlier) or OUR_NUMBER.search(each.reference))]
    claims = _claims(lines, found, others)
    pairs = [
        (distance, number, each.place, each)
        for number, claim in enumerate(claims)
        for each in free
        if (distance := claim.distance(each, today, received))
    ]
    settled = set()
    for _, number, _, each in sorted(pairs, key=lambda pair: pair[:3]):
        if number not in settled and claims[number].line not in found and each in free:
            settled.add(number)
            free.remove(each)
            if (owner := claims[number].line) is not None:
                found[owner] = [each]
    # An order may be delivered, and so listed, in several parts.
    for claim in claims:
        is_the_sum = len(free) > 1 and math.isclose(sum(each.quantity for each in free), claim.quantity)
        if claim.line is not None and claim.line not in found and is_the_sum:
            found[claim.line] = free
            free = []
    return found
