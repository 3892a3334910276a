"""The cells of a template that hold our formulas. One that is typed over is named; one that is cleared is restored."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from xlstock.templates import format_1
from xlstock.templates.book import Book
from xlstock.templates.formulas import references_in, spelt
from xlstock.templates.inputs import is_blank
from xlstock.templates.ledger import Place
from xlstock.templates.spec import Figures, Rows, Sheet
from xlstock.xlsx.addresses import Area


@dataclass(frozen=True)
class WorkedOut:
    """One that `feeds` the tables stops them when it is typed over. One that `may_be_typed` over is no fault."""

    cell: Area
    label: str
    formula: str
    feeds: bool = False
    may_be_typed: bool = False


@dataclass(frozen=True)
class Inspection:
    """`awaited` is true while formulas that were put back have yet to be calculated."""

    watched: list[WorkedOut]
    typed_over: list[WorkedOut]
    awaited: bool


def _gist(formula: str) -> str:
    """The same however a program spells it, which may be with an @, or its own digits."""
    return re.sub(r"@|_XL\w+\.|\s", "", spelt(formula))


def _find(rows: Rows, text: str, below: int = -1) -> Place | None:
    places = ((i, j) for i, row in enumerate(rows) if i > below for j, cell in enumerate(row) if cell == text)
    return next(places, None)


def _of_figures(block: Figures, rows: Rows) -> Iterator[WorkedOut]:
    """They are found by their labels and titles, since rows and columns may have been inserted or deleted."""
    if (title := _find(rows, block.title)) is None or (header := _find(rows, block.header[1], title[0])) is None:
        return
    titles = rows[header[0]]
    labels = [row[title[1]] for row in rows]
    place = header[0]
    for label, _, *formulas in block.rows:
        if label in labels[place + 1 :]:
            place = labels.index(label, place + 1)
            for heading, formula in zip(block.header[1:], formulas):
                if heading in titles and formula.startswith("="):
                    yield WorkedOut(Area(place, titles.index(heading)), label, formula)


def _of_the_sentence(sentence: str, formulas: dict[Place, str], status_line: Place, known: set[str]) -> WorkedOut:
    above = (place for place, text in formulas.items() if place < status_line and _gist(text) in known)
    return WorkedOut(Area(*next(above, (status_line[0] - 1, status_line[1]))), "The sentence", sentence)


def _worked_out(spec: Sheet, names: dict[str, Area], rows: Rows) -> list[WorkedOut]:
    found = [
        WorkedOut(names[each.name], each.label, each.example, True, each.may_be_typed)
        for each in spec.single_inputs
        if str(each.example).startswith("=") and each.name in names
    ]
    return found + [each for block in spec.blocks if isinstance(block, Figures) for each in _of_figures(block, rows)]


def inspect(book: Book, sheet: str, spec: Sheet, area: Area, top_status_line: Place | None) -> Inspection:
    """Within that area, which starts at A1. It puts back the formulas that have been cleared."""
    names = book.names(sheet)
    rows: list[list[Any]] = book.read(sheet, area)
    formulas = book.formulas(sheet, area)
    former = set(map(_gist, format_1.OLD_FORMULAS.get(spec.key, ())))
    cells = [each for each in _worked_out(spec, names, rows) if area.holds(each.cell)]
    if isinstance(spec.sentence, str) and spec.sentence.startswith("=") and top_status_line and top_status_line[0]:
        cells.append(_of_the_sentence(spec.sentence, formulas, top_status_line, {_gist(spec.sentence), *former}))
    typed_over = []
    awaited = False
    for each in cells:
        formula = formulas.get(each.cell[:2])
        can_restore = not any(name in spec.absent_inputs for name in references_in(each.formula))
        if formula is None and is_blank(rows[each.cell.row][each.cell.column]) and can_restore:
            awaited |= not book.restore_formula(sheet, each.cell, each.formula) and each.feeds
        elif not each.may_be_typed and _gist(formula or "") not in {_gist(each.formula), *former}:
            typed_over.append(each)
    return Inspection([each for each in cells if not each.may_be_typed], typed_over, awaited)


def offer(typed_over: list[WorkedOut]) -> str:
    first, *others = typed_over
    what = f'{first.cell.plain} ("{first.label}")' + "".join(f", {each.cell.plain}" for each in others[:6])
    subject = "them" if others else "it"
    return f"our formula in {what} was typed over; clear {subject} and refresh, to put that back"
