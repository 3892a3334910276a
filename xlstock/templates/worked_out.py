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
    """The same however a program spells it, which may be with an @ or a prefix."""
    return re.sub(r"@|_XL\w+\.|\s", "", spelt(formula))


def _of_figures(block: Figures, rows: Rows, ours: dict[str, Place]) -> Iterator[WorkedOut]:
    """Rows and columns may have been inserted, and labels changed. So a cell that has lost its formula is found by
    those that are left in its row and its column, and only then by its label and its heading.
    """
    wanted = {
        (i, j): formula
        for i, (_, _, *formulas) in enumerate(block.rows)
        for j, formula in enumerate(formulas)
        if formula.startswith("=")
    }
    found = {place: ours[_gist(formula)] for place, formula in wanted.items() if _gist(formula) in ours}
    found_rows = {i: row for (i, _), (row, _) in found.items()}
    # A figure that does not depend on the level has the same formula in two columns.
    found = {place: at for place, at in found.items() if list(wanted.values()).count(wanted[place]) == 1}
    found_columns = {j: column for (_, j), (_, column) in found.items()}
    texts = {cell: (i, j) for i, row in enumerate(rows) for j, cell in enumerate(row) if isinstance(cell, str)}
    title_row, label_column = texts.get(block.title, (len(rows), 0))
    labels = {row[label_column]: i for i, row in reversed(list(enumerate(rows))[title_row:][: 2 * len(block.rows) + 2])}
    for (i, j), formula in wanted.items():
        label = block.rows[i][0]
        row = found_rows.get(i, labels.get(label))
        column = found_columns.get(j, texts.get(block.header[j + 1], (0, None))[1])
        is_anothers = i not in found_rows and row in found_rows.values()
        if row is not None and column is not None and not is_anothers:
            yield WorkedOut(Area(*found.get((i, j), (row, column))), label, formula)


def _of_the_sentence(sentence: str, formulas: dict[Place, str], status_line: Place, known: set[str]) -> WorkedOut:
    above = (place for place, text in formulas.items() if place < status_line and _gist(text) in known)
    return WorkedOut(Area(*next(above, (status_line[0] - 1, status_line[1]))), "The sentence", sentence)


def _worked_out(spec: Sheet, names: dict[str, Area], rows: Rows, formulas: dict[Place, str]) -> list[WorkedOut]:
    found = [
        WorkedOut(names[each.name], each.label, each.example, True, each.may_be_typed)
        for each in spec.single_inputs
        if str(each.example).startswith("=") and each.name in names
    ]
    inputs_end = names["xlstock_inputs"].last[0] if "xlstock_inputs" in names else 0
    ours = {_gist(text): place for place, text in sorted(formulas.items(), reverse=True) if place[0] > inputs_end}
    blocks = (block for block in spec.blocks if isinstance(block, Figures))
    return found + [each for block in blocks for each in _of_figures(block, rows, ours)]


def inspect(book: Book, sheet: str, spec: Sheet, area: Area, top_status_line: Place | None) -> Inspection:
    """Within that area, which starts at A1. It puts back the formulas that have been cleared."""
    names = book.names(sheet)
    rows: list[list[Any]] = book.read(sheet, area)
    formulas = book.formulas(sheet, area)
    former = set(map(_gist, format_1.OLD_FORMULAS.get(spec.key, ())))
    cells = [each for each in _worked_out(spec, names, rows, formulas) if area.holds(each.cell)]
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
