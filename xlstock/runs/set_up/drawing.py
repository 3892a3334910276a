"""The Set-up sheet: the questions, the key figures, the doubts, how each table was read, and the other settings."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from xlstock.findings import Finding, Severity
from xlstock.lists.articles import Articles
from xlstock.lists.cells.units import PERIODS
from xlstock.lists.own_sheets import SET_UP
from xlstock.lists.roles import Role
from xlstock.lists.set_up import SetUp, TableKind, TableSetUp
from xlstock.lists.sheets.columns import POOLED_OVER
from xlstock.reports.key_figures import key_figures, usual_times
from xlstock.reports.tables import titled
from xlstock.runs.answers import Answers
from xlstock.runs.set_up.reading_back import CHOSEN_FOR, KEY, REMARK, SAMPLES, SEEN, UNIT, VALUE, RowKind
from xlstock.runs.set_up.settings_rows import FOR_LOCATIONS, FORMS, KIT_SALES, QUESTIONS, SECTIONS, SUPERSEDED, Setting
from xlstock.runs.set_up.stored import FORMAT, UNITS, header_text, unit_text
from xlstock.runs.set_up.wording import ROLES, capitalised, in_sheet_words, role_name
from xlstock.runs.settings import ADDING
from xlstock.xlsx import look
from xlstock.xlsx.addresses import Area
from xlstock.xlsx.layout import LINE_HEIGHT, Layout, Style

WIDTHS = (31, 22, 13, 46, 26, 0, 0)
TYPED = look.INPUT | {"align": "left"}
NOTE = look.REMARK | {"align": "left", "indent": 1, "text_wrap": True, "valign": "top"}


def _number_or_text(typed: str) -> str | float:
    """A number stays a number, so that the spreadsheet does not flag it as text."""
    try:
        return float(typed) if f"{float(typed):.15g}" == typed and np.isfinite(float(typed)) else typed
    except ValueError:
        return typed


@dataclass
class _Sheet:
    """The layout as it grows, with the cells that are to get the dropdown of roles."""

    layout: Layout
    role_cells: list[Area] = field(default_factory=list)

    def row(self, kind: RowKind, *cells: object) -> int:
        return self.layout.add([[*cells, *[""] * (KEY - len(cells)), str(kind)]]).row

    def remarked(self, kind: RowKind, label: str, value: object, remark: str, style: Style = NOTE) -> int:
        """A row whose remark takes up the columns after its value."""
        row = self.row(kind, label, value, remark)
        if remark:
            area = Area(row, UNIT, 1, KEY - UNIT)
            self.layout.merged.append(area)
            self.layout.paint(area, style)
            if (lines := int(len(remark) / sum(WIDTHS[UNIT:KEY])) + 1) > 1:
                self.layout.heights[row] = LINE_HEIGHT * lines
        return row

    def typed_in(self, row: int, choices: Sequence[str] = ()) -> None:
        self.layout.paint(Area(row, VALUE), TYPED)
        if choices:
            self.layout.choices.append((Area(row, VALUE), choices))

    def heading(self, text: str) -> None:
        self.layout.skip()
        self.layout.paint(Area(self.row(RowKind.TEXT, text), 0), look.HEADING)

    def settings(self, settings: Sequence[Setting], answers: Answers, now: dict[str, str] | None = None) -> None:
        for setting in settings:
            remark = ". ".join(filter(None, [setting.help, (now or {}).get(setting.flag)]))
            style = NOTE | look.DOUBT if "Not given" in remark else NOTE
            given = answers.values.get(setting, [])
            has_room_for_more = setting.flag in ADDING and setting not in SUPERSEDED
            for typed in [*given, ""] if has_room_for_more or not given else given:
                self.typed_in(
                    self.remarked(RowKind.SETTING, setting.shown, _number_or_text(typed), remark, style),
                    setting.choices,
                )


def _add_figures(sheet: _Sheet, articles: Articles) -> None:
    sheet.heading("Do you know these figures?")
    first = len(sheet.layout.rows)
    for figure in key_figures(articles):
        value = figure.value if isinstance(figure.value, str) or np.isfinite(figure.value) else "none"
        sheet.remarked(RowKind.TEXT, figure.name, value, figure.remark)
    style = {"num_format": look.WHOLE, "align": "left", "bold": True}
    sheet.layout.paint(Area(first, VALUE, len(sheet.layout.rows) - first), style)


def _add_doubts(sheet: _Sheet, doubts: Sequence[Finding]) -> None:
    sheet.heading("Doubts: put each right, or mark it as seen")
    for doubt in sorted(doubts, key=lambda doubt: (doubt.seen, doubt.severity is not Severity.STOP)):
        label = "Stops the order" if doubt.severity is Severity.STOP else "Check"
        style = NOTE if doubt.seen else NOTE | look.DOUBT | {"italic": False}
        row = sheet.remarked(RowKind.DOUBT, label, SEEN * doubt.seen, capitalised(in_sheet_words(doubt.text)), style)
        sheet.typed_in(row, [SEEN])
        sheet.layout.paint(Area(row, 0, 1, 2), {"valign": "top"})


def _add_table(sheet: _Sheet, table: TableSetUp) -> None:
    layout = sheet.layout
    row = sheet.remarked(RowKind.TABLE, table.name, str(table.kind or ""), table.remark)
    layout.paint(Area(row, 0, 1, KEY), look.TOTAL)
    layout.paint(Area(row, UNIT), {"bold": False})
    sheet.typed_in(row, list(map(str, TableKind)))
    columns = table.columns
    for column in columns:
        cells = header_text(column), role_name(column.role), unit_text(column), column.samples, column.remark
        number = sheet.row(RowKind.RUN if column.last else RowKind.COLUMN, *cells)
        layout.rows[number].append(role_name(column.role))
    if columns:
        layout.paint(Area(row + 1, 0, len(columns)), {"indent": 1})
        layout.paint(Area(row + 1, VALUE, len(columns), 2), TYPED)
        layout.paint(Area(row + 1, SAMPLES, len(columns)), {"indent": 1})
        layout.paint(Area(row + 1, REMARK, len(columns)), look.REMARK)
        layout.choices.append((Area(row + 1, UNIT, len(columns)), UNITS))
        sheet.role_cells.append(Area(row + 1, VALUE, len(columns)))
    for flag, answer in table.forms.items() if columns else ():
        row = sheet.remarked(RowKind.FORM, FORMS[flag].label, answer, FORMS[flag].help)
        sheet.typed_in(row, FORMS[flag].choices)
        layout.paint(Area(row, 0), look.REMARK | {"indent": 1})


def _add_tables(sheet: _Sheet, set_up: SetUp) -> None:
    sheet.heading("How your tables are read")
    row = sheet.row(RowKind.TEXT, "Table and column", "Taken for", "Unit of time", "For example", "Remark")
    sheet.layout.paint(Area(row, 0, 1, KEY), look.HEADER | {"align": "left"})
    for table in set_up.tables:
        _add_table(sheet, table)
    sheet.layout.skip()
    chosen_for = f"{CHOSEN_FOR}{set_up.timing}" * bool(set_up.timing)
    sheet.typed_in(sheet.remarked(RowKind.PERIOD, "Demand is counted by the", set_up.period, chosen_for), list(PERIODS))


def _has_locations(answers: Answers, articles: Articles | None) -> bool:
    """Whether some article is at several. A column that gives each article its shelf does not make a chain."""
    if articles is None:
        return any(column.role == Role.LOCATION for table in answers.set_up.tables for column in table.columns)
    is_pooled = any(POOLED_OVER in finding.text for finding in articles.remarks.findings)
    return is_pooled or (Role.LOCATION in articles.labels and len(set(articles.names)) < articles.count)


def _add_roles(sheet: _Sheet) -> None:
    """The key to the roles, which is also the list that their dropdowns offer."""
    sheet.heading("What a column can be taken for")
    first = len(sheet.layout.rows)
    for name, meaning in ROLES.values():
        sheet.row(RowKind.TEXT, name, meaning)
    sheet.layout.paint(Area(first, VALUE, len(ROLES)), look.REMARK)
    sheet.layout.lists += [(cells, Area(first, 0, len(ROLES))) for cells in sheet.role_cells]


def set_up_layout(
    answers: Answers, sentence: str, articles: Articles | None = None, doubts: Sequence[Finding] = ()
) -> Layout:
    """`articles` is the list as it was read, if it could be."""
    sheet = _Sheet(titled(SET_UP, WIDTHS, SET_UP, sentence, "Type or choose in the yellow cells."))
    sheet.heading("The four answers that move the money most")
    sheet.settings(QUESTIONS, answers, usual_times(articles) if articles else None)
    has_places = _has_locations(answers, articles)
    has_kits = any(table.kind is TableKind.KITS for table in answers.set_up.tables)
    concerning = [each for each in FOR_LOCATIONS if has_places or each in answers.values]
    if concerning := concerning + [KIT_SALES] * (has_kits or KIT_SALES in answers.values):
        sheet.heading("What supplies what")
        sheet.settings(concerning, answers)
    if articles:
        _add_figures(sheet, articles)
    if doubts:
        _add_doubts(sheet, doubts)
    if answers.set_up.tables:
        _add_tables(sheet, answers.set_up)
    for title, section in SECTIONS.items():
        sheet.heading(title)
        sheet.settings(section, answers)
    sheet.settings([setting for setting in SUPERSEDED if setting in answers.values], answers)
    if sheet.role_cells:
        _add_roles(sheet)
    layout = sheet.layout
    layout.skip()
    layout.paint(
        Area(sheet.row(RowKind.FORMAT, "This sheet's format", FORMAT), 0, 1, 2), look.REMARK | {"align": "left"}
    )
    return layout
