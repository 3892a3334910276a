"""From the rows of a Set-up sheet, or of the settings sheet that came before it, to the buyer's answers."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import replace
from enum import StrEnum, auto

from xlstock.errors import XlstockError
from xlstock.lists.cells.text import Cell, folded, is_blank, shown
from xlstock.lists.confirming.correcting import with_corrections
from xlstock.lists.own_sheets import SET_UP, SETTINGS, OwnSheets
from xlstock.lists.set_up import CHANGED, SetUp, TableSetUp
from xlstock.lists.sources.grid import Rows
from xlstock.runs.answers import ONE_RUN, Answers
from xlstock.runs.set_up.settings_rows import BY_LABEL, FORMS, Setting
from xlstock.runs.set_up.stored import check_format, column_from, kind_from
from xlstock.xlsx.serials import date_of

# The last two columns are hidden. They say what each row is, and what role we wrote there.
LABEL, VALUE, UNIT, SAMPLES, REMARK, KEY, AS_WRITTEN = range(7)
SEEN = "seen"
CHOSEN_FOR = "Chosen for: "


class RowKind(StrEnum):
    """What a row of the sheet is, as its key says."""

    FORMAT = auto()
    TEXT = auto()
    SETTING = auto()
    DOUBT = auto()
    TABLE = auto()
    COLUMN = auto()
    RUN = auto()
    FORM = auto()
    PERIOD = auto()


def _typed(setting: Setting, cell: Cell) -> str:
    if setting.flag == "today" and isinstance(cell, int | float) and 1 < cell < 1e6:
        cell = date_of(cell)
    return f"{cell:%Y-%m-%d}" if isinstance(cell, dt.date) else shown(cell).strip()


def _padded(rows: Rows) -> Iterator[tuple[int, list[Cell]]]:
    return ((number, (row + [""] * AS_WRITTEN)[: AS_WRITTEN + 1]) for number, row in enumerate(rows, 1) if row)


def _values(rows: Rows) -> dict[Setting, list[str]]:
    """A row that the user has added needs only its label."""
    values: dict[Setting, list[str]] = {}
    for number, row in _padded(rows):
        if shown(row[KEY]) in ("", RowKind.SETTING) and not is_blank(row[VALUE]) and row[LABEL] != "Setting":
            setting = BY_LABEL.get(folded(row[LABEL]))
            if setting is None:
                raise XlstockError(f'row {number} has a value, and "{shown(row[LABEL])}" is no setting')
            values.setdefault(setting, []).append(_typed(setting, row[VALUE]))
    return values


def _with_form(table: TableSetUp, label: str, value: str) -> TableSetUp:
    form = BY_LABEL.get(folded(label))
    if form not in FORMS.values() or form is None or (value and folded(value) not in form.choices):
        raise XlstockError(f'"{value}" is no answer to "{label}"; choose one from the list')
    return replace(table, forms=table.forms | {form.flag: folded(value)}) if value else table


def _set_up(rows: Rows) -> SetUp:
    set_up = SetUp()
    tables: list[TableSetUp] = []
    for _, row in _padded(rows):
        label, value, unit, kind = (shown(row[place]) for place in (LABEL, VALUE, UNIT, KEY))
        if kind == RowKind.TABLE:
            tables.append(TableSetUp(label, kind_from(label, value)))
        elif kind in (RowKind.COLUMN, RowKind.RUN) and tables:
            remark = CHANGED if folded(value) != folded(row[AS_WRITTEN]) else shown(row[REMARK])
            column = replace(column_from(label, value, unit, kind == RowKind.RUN), remark=remark)
            tables[-1] = replace(tables[-1], columns=(*tables[-1].columns, column))
        elif kind == RowKind.FORM and tables:
            tables[-1] = _with_form(tables[-1], label, value)
        elif kind == RowKind.PERIOD:
            set_up = SetUp(period=folded(value), timing=unit.partition(CHOSEN_FOR)[2])
    return with_corrections(replace(set_up, tables=tuple(tables)))


def _from_set_up_sheet(rows: Rows) -> Answers:
    formats = [row[VALUE] for _, row in _padded(rows) if row[KEY] == RowKind.FORMAT]
    if not formats:
        raise XlstockError("a column has been added or deleted; undo that, or delete the sheet to start again")
    check_format(int(formats[0]) if isinstance(formats[0], float) else formats[0])
    seen = (shown(row[UNIT]) for _, row in _padded(rows) if row[KEY] == RowKind.DOUBT and not is_blank(row[VALUE]))
    return Answers(_values(rows), _set_up(rows), frozenset(seen))


def answers_on(own: OwnSheets) -> Answers:
    """An old settings sheet that is still in use wins, since it is the one that the buyer edits."""
    answers = Answers()
    for name, rows in ((SET_UP, own.set_up), (SETTINGS, own.settings)):
        try:
            if rows is not None and name == SET_UP:
                answers = _from_set_up_sheet(rows)
            elif rows is not None:
                lasting = {setting: typed for setting, typed in answers.values.items() if setting.flag not in ONE_RUN}
                answers = replace(answers, values=lasting | _values([row[:2] for row in rows]))
        except XlstockError as error:
            raise XlstockError(f'on the sheet "{name}", {error}') from None
    return answers
