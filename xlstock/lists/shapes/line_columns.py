"""Which column of a transaction list names the article, and which holds the quantity."""

from enum import IntEnum, auto

import numpy as np

from xlstock.arrays import Indices
from xlstock.errors import XlstockError
from xlstock.findings import counted
from xlstock.lists.cells.headers import Trust
from xlstock.lists.cells.labels import CUMULATIVE, date_label
from xlstock.lists.cells.text import is_blank, shown, vocabulary, words_of
from xlstock.lists.roles import LINE_ROLES, Role
from xlstock.lists.shapes.by_date import describes_the_day
from xlstock.lists.shapes.movements import tells_kinds
from xlstock.lists.sheets.columns import Uses, flag_for, objection
from xlstock.lists.sheets.sheet import Sheet
from xlstock.lists.tables.keys import grouped

# An article comes up on several dates, and a document on one: on average, on more than this many.
RECURRING = 1.1
# Fewer lines than this show nothing either way.
FEW_LINES = 5
# Two readings whose totals differ by more than this share are for the user to settle.
MATERIAL = 0.1
_ORDERED = ("ordered", "bestellt", "commande")
_BALANCES = ("balance", "closingbalance", "endingbalance", "saldo")
_NO_ARTICLE = vocabulary(
    "customer client buyer patient user employee salesperson rep cashier email country region state city district "
    "currency channel payment method carrier by kunde cliente batch lot from to"
)


def dates_each(sheet: Sheet, place: int, when: Indices) -> float:
    """On how many dates a column's values come up, on average."""
    column = sheet.column(place)
    codes = column.codes[column.filled]
    return grouped(codes, when[column.filled]).count / np.unique(codes).size if codes.size else 0.0


def _distinct(sheet: Sheet, *places: int) -> int:
    return grouped(*(sheet.column(place).codes for place in places)).count


def unnamed_articles(sheet: Sheet, when: Indices) -> list[int]:
    """The columns of text that no header explains, and whose values recur as articles do."""
    places = []
    for place in sheet.places:
        title = sheet.title(place)
        if sheet.meaning(place) or place in sheet.header.dated or sheet.holds_numbers(place):
            continue
        if describes_the_day(title) or not _NO_ARTICLE.isdisjoint(words_of(title)) or tells_kinds(sheet, place):
            continue
        cells = sheet.sample(place)
        dated = 2 * sum(bool((date := date_label(cell)) and date.in_calendar) for cell in cells) > len(cells)
        if len(set(cells)) > 1 and not dated and dates_each(sheet, place, when) > RECURRING:
            places.append(place)
    return places


def _holds_numbered_articles(sheet: Sheet, place: int, when: Indices) -> bool:
    """Long whole numbers that recur, under a header that says nothing, beside a quantity."""
    if sheet.meaning(place) or place in sheet.header.dated or not quantity_claims(sheet):
        return False
    codes = set(map(shown, sheet.sample(place)))
    long = len(codes) > 1 and all(code.isdigit() and len(code) > 4 for code in codes)
    return long and _NO_ARTICLE.isdisjoint(words_of(sheet.title(place))) and dates_each(sheet, place, when) > RECURRING


def _choices(sheet: Sheet, places: list[int]) -> str:
    return "; ".join(
        f"{flag_for(sheet, Role.ARTICLE, place)} gives {counted(_distinct(sheet, place), 'article')}"
        for place in places[:4]
    )


def _among_named(sheet: Sheet, recurring: list[int], when: Indices) -> int:
    """A vague header, such as "Reference", beats a plain one only if it tells the other's articles apart further."""
    plain = [place for place in recurring if not sheet.header.meanings[place].vague]
    first = recurring[0]
    if not plain or first == plain[0]:
        return first
    refines = _distinct(sheet, first, plain[0]) == _distinct(sheet, first)
    as_often = dates_each(sheet, first, when) >= min(2.0, dates_each(sheet, plain[0], when))
    return first if refines and as_often else plain[0]


def _unnamed_article(sheet: Sheet, documents: list[int], when: Indices) -> int | None:
    """Where every header that might name the article heads document numbers."""
    unnamed = unnamed_articles(sheet, when) or [at for at in sheet.places if _holds_numbered_articles(sheet, at, when)]
    if unnamed and _distinct(sheet, *unnamed) == _distinct(sheet, unnamed[0]):
        sheet.check(f'no header names the article, so "{sheet.title(unnamed[0])}" is taken for it.', place=unnamed[0])
        return unnamed[0]
    if unnamed:
        raise XlstockError(f"no header names the article: {_choices(sheet, unnamed)}")
    for place in sheet.claiming(Role.ARTICLE):
        if not sheet.sample(place):
            raise XlstockError(f'"{sheet.title(place)}" is empty, so no line names its article')
    if documents:
        title = sheet.title(documents[0])
        raise XlstockError(
            f'"{title}" looks like a document, not an article: {_choices(sheet, documents[:1])}, and '
            f'--column ignore="{title}" gives one. Or name another column with --column article="HEADER"'
        )
    return None


def _codes_finer_than_names(sheet: Sheet, plain: list[int], recurring: list[int]) -> list[int]:
    """A product's code beats its name, which several products may share, even if only the names recur."""
    names_alone = bool(recurring) and all(sheet.role(place) is Role.NAME for place in recurring)
    return [place for place in plain if names_alone and sheet.role(place) is Role.ARTICLE]


def article_column(sheet: Sheet, when: Indices) -> int | None:
    """None for a list of one article's lines."""
    meanings = sheet.header.meanings
    named = [place for place in sheet.claiming(Role.ARTICLE) + sheet.claiming(Role.NAME) if sheet.sample(place)]
    recurring = [place for place in named if dates_each(sheet, place, when) > RECURRING]
    plain = [place for place in named if not meanings[place].vague]
    if named and meanings[named[0]].trust is Trust.TOLD:
        chosen = named[0]
    elif codes := _codes_finer_than_names(sheet, plain, recurring):
        chosen = codes[0]
    elif recurring and (
        not plain or not set(plain).isdisjoint(recurring) or meanings[recurring[0]].role is Role.ARTICLE
    ):
        chosen = _among_named(sheet, recurring, when)
    elif plain or (named and sheet.count < FEW_LINES):
        chosen = (plain or named)[0]
    else:
        return _unnamed_article(sheet, named, when)
    if chosen not in recurring and sheet.count >= FEW_LINES and not meanings[chosen].confirmed:
        sheet.check(f'hardly any "{sheet.title(chosen)}" comes up on two dates; is it the article?', place=chosen)
    elif meanings[chosen].vague:
        others = [at for at in unnamed_articles(sheet, when) if _distinct(sheet, chosen, at) > _distinct(sheet, chosen)]
        if others:
            sheet.check(
                f'"{sheet.title(chosen)}" is taken as the article, but {_choices(sheet, others)}.', place=chosen
            )
    return chosen


def _is_document_number(sheet: Sheet, place: int) -> bool:
    values = sheet.column(place).values
    values = values[~np.isnan(values)]
    if values.size < FEW_LINES or values.min() < 1e4 or np.any(values % 1) or np.ptp(values) == 0:
        return False
    steps = np.sign(np.diff(values))
    in_sequence = abs(steps.sum()) >= 0.9 * np.count_nonzero(steps) and np.ptp(values) < 0.2 * values.min()
    return bool(in_sequence or values.min() >= 1e8)


def _has_cents(sheet: Sheet, place: int) -> bool:
    return bool(np.mean(np.nan_to_num(sheet.column(place).values) % 1 != 0) > 0.2)


def _proportional(sheet: Sheet, total: int, count: int, article: Indices) -> bool:
    """Whether one column is the other times a price, which is much the same on all of an article's lines."""
    with np.errstate(all="ignore"):
        ratio = sheet.column(total).values / sheet.column(count).values
    known = np.isfinite(ratio) & (ratio > 0)
    if known.sum() < FEW_LINES or np.unique(sheet.column(count).values[known]).size < 3:
        return False
    logs = np.log(ratio[known])
    usual = np.bincount(article[known], logs) / np.maximum(np.bincount(article[known]), 1)
    return bool(np.mean(np.abs(logs - usual[article[known]]) < 0.02) > 0.8)


def _whole_multiple(sheet: Sheet, total: int, price: int) -> bool:
    with np.errstate(all="ignore"):
        prices = sheet.column(price).values
        counts = sheet.column(total).values / prices
    counts = counts[np.isfinite(counts) & (prices != 1)]
    return counts.size >= FEW_LINES and bool(np.mean(np.abs(counts - np.round(counts)) < 1e-6) > 0.9)


def is_running_money(uses: Uses, place: int) -> bool:
    """Whether a column such as "Balance" moves from line to line by an amount that is not the quantity."""
    sheet = uses.sheet
    found = sheet.header.meanings[place]
    if found.trust is Trust.TOLD or found.spelling not in _BALANCES or sheet.count < FEW_LINES:
        return False
    steps = np.abs(np.diff(sheet.column(place).values))

    def moves_by(other: int) -> bool:
        amounts = np.abs(sheet.column(other).values)
        return bool(max(np.mean((steps > 0) & np.isclose(steps, side)) for side in (amounts[1:], amounts[:-1])) > 0.5)

    counts = {uses.places[Role.QUANTITY], *sheet.claiming(Role.RECEIVED)}
    others = (other for other in sheet.places if other != place and other not in counts and sheet.holds_numbers(other))
    return not any(map(moves_by, counts)) and any(map(moves_by, others))


def _spare_numbers(sheet: Sheet, uses: Uses) -> list[int]:
    free = (
        place
        for place in sheet.places
        if uses.is_free(place) and not sheet.meaning(place) and place not in sheet.header.unused
    )
    figures = (place for place in free if sheet.holds_numbers(place) and "id" not in words_of(sheet.title(place)))
    return [place for place in figures if not describes_the_day(sheet.title(place))]


def _total(sheet: Sheet, place: int) -> str:
    return f"{flag_for(sheet, Role.QUANTITY, place)} gives {np.nansum(np.abs(sheet.column(place).values)):,.10g} in all"


def _if_not_money(sheet: Sheet, uses: Uses, place: int, article: Indices) -> int:
    """For a header such as "Amount" or "Sales", with no plainer one beside it."""
    title = sheet.title(place)
    for other in _spare_numbers(sheet, uses):
        if not _has_cents(sheet, other) and _proportional(sheet, place, other, article):
            if np.nansum(sheet.column(other).values) > np.nansum(sheet.column(place).values) and not _has_cents(
                sheet, place
            ):
                continue
            uses.leave_out(place, "it is money, not units")
            sheet.check(
                f'"{title}" is "{sheet.title(other)}" times a price, so the second is the quantity.', place=place
            )
            return other
    for price in sheet.claiming(Role.PRICE, Role.UNIT_COST):
        if _whole_multiple(sheet, place, price):
            raise XlstockError(
                f'"{title}" is a multiple of "{sheet.title(price)}", so it looks like money, and no column holds the '
                f"units; add one, or if it is units, say so: {_total(sheet, place)}"
            )
    if _has_cents(sheet, place):
        sheet.check(f'"{title}" has fractions, and may be money. It is planned on as units.', place=place)
    return place


def quantity_claims(sheet: Sheet) -> list[int]:
    """The columns whose headers may name a line's quantity. In a list of sales, "ordered" is the customer's order."""
    ordered = [place for place in sheet.claiming(Role.ON_ORDER) if sheet.header.meanings[place].spelling in _ORDERED]
    return sheet.claiming(*LINE_ROLES) + ordered


class _Standing(IntEnum):
    """How good a claim a header has to be the quantity; the best first."""

    TOLD = auto()
    QUANTITY = auto()
    DEMAND = auto()
    LIKELY = auto()
    ORDERED = auto()
    SALES = auto()
    AMOUNT = auto()


def _standing(sheet: Sheet, place: int) -> _Standing:
    found = sheet.header.meanings[place]
    if found.trust is Trust.TOLD:
        return _Standing.TOLD
    if found.vague:
        return _Standing.AMOUNT if found.role is Role.QUANTITY else _Standing.SALES
    if found.role is Role.ON_ORDER:
        return _Standing.ORDERED
    if found.trust is Trust.SURE:
        return _Standing.QUANTITY if found.role is Role.QUANTITY else _Standing.DEMAND
    return _Standing.LIKELY


def quantity_column(sheet: Sheet, uses: Uses, article: Indices) -> int:
    claims = []
    for place in quantity_claims(sheet):
        why = objection(sheet, place) or ("" if sheet.holds_numbers(place) else "it holds no numbers")
        told = sheet.header.meanings[place].trust is Trust.TOLD
        if _is_document_number(sheet, place) and told:
            sheet.check(f'"{sheet.title(place)}" looks like document numbers, not quantities.', place=place)
        elif _is_document_number(sheet, place):
            why = "it looks like document numbers"
        if why and not told:
            uses.leave_out(place, why)
        else:
            claims.append(place)
    if not claims:
        return _unnamed_quantity(sheet, uses)
    claims.sort(key=lambda place: _standing(sheet, place))
    chosen = claims[0]
    total = np.nansum(np.abs(sheet.column(chosen).values))
    for rival in claims[1:]:
        differs = abs(np.nansum(np.abs(sheet.column(rival).values)) - total) > MATERIAL * total
        if differs and _standing(sheet, rival) == _standing(sheet, chosen) != _Standing.TOLD:
            raise XlstockError(f"two columns may be the demand: {_total(sheet, chosen)}, and {_total(sheet, rival)}")
        if differs and _standing(sheet, chosen) != _Standing.TOLD and not sheet.header.meanings[rival].vague:
            sheet.check(f'"{sheet.title(chosen)}" is taken as the demand, but {_total(sheet, rival)}.', place=rival)
        uses.leave_out(rival, f'"{sheet.title(chosen)}" is the quantity')
    return _if_not_money(sheet, uses, chosen, article) if sheet.header.meanings[chosen].vague else chosen


def _unnamed_quantity(sheet: Sheet, uses: Uses) -> int:
    spare = [place for place in _spare_numbers(sheet, uses) if not _is_document_number(sheet, place)]
    spare = [place for place in spare if not sheet.holds_money(place) and not is_blank(sheet.header.cells[place])]
    refused = [f'"{sheet.title(place)}" is {said}. ' for place, said in uses.said.items() if said.startswith("not")]
    plain = [
        place for place in spare if not _has_cents(sheet, place) and CUMULATIVE.isdisjoint(words_of(sheet.title(place)))
    ]
    if len(spare) == 1 and plain and not refused and not sheet.claiming(Role.ON_HAND):
        sheet.check(f'no header names the quantity, so "{sheet.title(spare[0])}" is taken for it.', place=spare[0])
        return spare[0]
    choices = "".join(f"; {_total(sheet, place)}" for place in spare[:4])
    raise XlstockError(
        f"it has dates but no quantity. {''.join(refused)}If each line is one unit, give --count lines. "
        f'Or name it with --column quantity="HEADER"{choices}'
    )
