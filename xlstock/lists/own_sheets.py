"""Telling the sheets that xlstock wrote from the user's own, and taking up the overrides typed on them."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache

from xlstock.files import parsing
from xlstock.lists.articles import Articles
from xlstock.lists.cells.codes import code_key
from xlstock.lists.cells.numbers import parse
from xlstock.lists.cells.text import Cell, folded, is_blank, shown
from xlstock.lists.remarks import Figures
from xlstock.lists.roles import Role
from xlstock.lists.sources.grid import Page, Rows
from xlstock.lists.sources.opening import Source

SET_UP = "Set-up"
# The sheet that held the settings before there was a set-up.
SETTINGS = "xlstock settings"
# Our sheets say this in their third row, or have these columns.
SIGNATURE = "Written by xlstock."
ORDER_COLUMNS = frozenset({"article", "order_value", "runs_out", "excess_value", "expected_service"})
PLAN_COLUMNS = frozenset({"safety_stock", "expected_fill_rate", "stock_value"})
REPORTS = "Buy", "Attention", "Ahead", "Articles", "Summary", "Why", SET_UP, SETTINGS
OVERRIDES = (Role.LEVEL_OVERRIDE, Role.ORDER_OVERRIDE)
# A sheet that the planner has changed is kept under a name that ends so.
KEPT = "(kept"


@dataclass(frozen=True)
class Override:
    """As typed. `repeat` counts the earlier rows of the same article at the same place.

    `row` is its article's in today's list, once it has been matched; None if it has none.
    """

    article: str
    location: str
    repeat: int
    level: Cell
    order: Cell
    row: int | None = None


@dataclass
class OwnSheets:
    """The rows of our Set-up sheet and of an old settings sheet, if there are any, and the overrides."""

    set_up: Rows | None = None
    set_ups: int = 0
    settings: Rows | None = None
    overrides: list[Override] = field(default_factory=list)
    names: list[str] = field(default_factory=list)


def _header(rows: Rows) -> list[str]:
    return list(map(shown, rows[0][:200])) if rows else []


def is_ours(name: str, rows: Rows) -> bool:
    """The first three rows are enough to tell."""
    signed = len(rows) > 2 and bool(rows[2]) and shown(rows[2][0]).startswith(SIGNATURE)
    header = set(map(shown, rows[0])) if rows else set()
    return (
        signed
        or name.startswith(f"{SETTINGS} {KEPT}")
        or header >= ORDER_COLUMNS
        or (name.startswith("Plan") and header >= PLAN_COLUMNS)
    )


def _overrides(rows: Rows) -> list[Override]:
    header = _header(rows)
    places = [header.index(title) if title in header else len(header) for title in ("article", "location", *OVERRIDES)]
    repeats: Counter[tuple[str, str]] = Counter()
    found = []
    for row in rows[1:]:
        article, location, level, order = (row[place] if place < min(len(row), len(header)) else "" for place in places)
        key = shown(article), shown(location)
        if not (is_blank(level) and is_blank(order)):
            found.append(Override(*key, repeats[key], level, order))
        repeats[key] += 1
    return found


def set_apart(sources: Sequence[Source], asked: Sequence[str] = ()) -> tuple[list[Source], OwnSheets]:
    """The sources without our own sheets, except those `asked` for by name."""
    own = OwnSheets()
    theirs = []
    for source in sources:
        pages = []
        # The button's Plan sheet stands beside a Set-up sheet. A plan that the command wrote may be planned again.
        has_settings = any(folded(page.name) == SETTINGS or page.name.startswith(SET_UP) for page in source.pages)
        names = (*REPORTS, "Plan") if has_settings else REPORTS
        for page in source.pages:
            page = Page(page.name, cache(page.read), page.visible)
            named_as_ours = not page.name or page.name.startswith(names)
            if folded(page.name) == SETTINGS:
                with parsing():
                    own.settings = page.read().rows
                continue
            with parsing():
                rows = page.read().rows if named_as_ours and page.name not in asked else []
            if not is_ours(page.name, rows):
                pages.append(page)
                continue
            own.names.append(page.name)
            if KEPT in page.name or page.name.endswith(("(2)", "_2")):
                continue
            if page.name.startswith(SET_UP):
                own.set_up = rows
                own.set_ups += 1
            elif set(_header(rows)) >= ORDER_COLUMNS:
                own.overrides += _overrides(rows)
        if pages:
            theirs.append(replace(source, pages=pages))
    return theirs, own


def matched(overrides: Sequence[Override], articles: Articles, exact: bool) -> list[Override]:
    """Each override with its row: that of the same spelling, or else of the same code as tables are joined on it."""
    found = list(overrides)
    places = articles.labels.get(Role.LOCATION, [""] * articles.count)
    keyings: list[Callable[[str, str], tuple[str, str]]] = [
        lambda article, place: (article, place),
        lambda article, place: (code_key(article.removeprefix("'"), exact), code_key(place)),
    ]
    for key in keyings:
        if all(each.row is not None for each in found):
            break
        rows: dict[tuple[str, str], list[int]] = {}
        for row, names in enumerate(zip(articles.names, places)):
            rows.setdefault(key(*names), []).append(row)
        taken = {each.row for each in found}
        for place, each in enumerate(found):
            match = rows.get(key(each.article, each.location), [])[each.repeat :]
            if each.row is None and match and match[0] not in taken:
                found[place] = replace(each, row=match[0])
    return found


def _quantity(cell: Cell) -> float | None:
    if isinstance(cell, int | float):
        return float(cell) if 0 <= cell <= 1e12 else None
    try:
        number = parse(shown(cell), ".")
    except ValueError:
        return None
    return None if number.unit or number.percent else _quantity(number.value)


def _overridden(figures: Figures, cells: dict[int, Cell]) -> Figures:
    values = figures.values.copy()
    faults = dict(figures.faults)
    typed = {row: cell for row, cell in cells.items() if not is_blank(cell)}
    for row, cell in typed.items():
        if (quantity := _quantity(cell)) is None:
            faults[row] = f'{figures.role} holds "{shown(cell)}"; it must be a number of 0 or more'
        else:
            values[row] = quantity
    return (
        replace(figures, title=figures.title or str(figures.role), values=values, faults=faults) if typed else figures
    )


def with_overrides(articles: Articles, overrides: Sequence[Override]) -> Articles:
    """The list with those matched overrides, which win over any in the list itself."""
    placed = {each.row: each for each in overrides if each.row is not None}
    return replace(
        articles,
        level_override=_overridden(articles.level_override, {row: each.level for row, each in placed.items()}),
        order_override=_overridden(articles.order_override, {row: each.order for row, each in placed.items()}),
    )
