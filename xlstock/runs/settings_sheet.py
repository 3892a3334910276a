"""The settings as a sheet of the user's workbook. Each row stands for a flag."""

import datetime as dt
import re
from dataclasses import dataclass

from xlstock.errors import XlstockError
from xlstock.lists.articles import MODELS
from xlstock.lists.cells.text import Cell, folded, is_blank, shown
from xlstock.lists.cells.units import PERIODS
from xlstock.lists.own_sheets import SETTINGS
from xlstock.lists.sources.grid import Rows
from xlstock.runs.settings import Flags, flags_of
from xlstock.xlsx import look
from xlstock.xlsx.addresses import Area
from xlstock.xlsx.layout import Layout
from xlstock.xlsx.serials import date_of

HEADER = "Setting", "Value", "What it means", "Flag"


@dataclass(frozen=True)
class Setting:
    """One with a `command` serves only that. One that may be given several times has several `rows`."""

    label: str
    flag: str
    help: str
    choices: tuple[str, ...] = ()
    command: str = ""
    rows: int = 1


SECTIONS = {
    "Targets, for rows with none of their own": [
        Setting(
            "Cycle service", "service", "The share of order cycles with no shortage. Blank: your costs, or else 95%."
        ),
        Setting("Service for class A", "service-a", "For the articles that make 80% of the value of demand"),
        Setting("Service for class B", "service-b", "For the next 15%"),
        Setting("Service for class C", "service-c", "For the rest"),
        Setting("Fill rate", "fill-rate", "The share of units to serve at once"),
    ],
    "Ordering": [
        Setting("Lead time", "lead-time", "For rows with none, as 14d, 10wd (working days), 2w or 3m"),
        Setting("Time between orders", "review", "Likewise. Blank: one period of the history."),
        Setting("Model", "model", "Blank: backorder, for customers who wait", MODELS),
        Setting("Most to spend now", "budget", "For Order now", command="order"),
        Setting("Most that levels may be worth", "budget", "For Plan this sheet", command="plan"),
        Setting("Today", "today", "Blank: the day after the history ends. Clear it before next week's run."),
        Setting("Season", "season", "Its length in periods, or 1 for none. Blank: a year, and a week for days."),
        Setting("Plan ahead", "ahead", "How far to plan the orders that would follow, as 26w or 6m", command="order"),
    ],
    "Costs, for rows with none of their own": [
        Setting("Holding rate", "holding-rate", "A year, as a share of the unit cost"),
        Setting("Shortage cost", "shortage-cost", "Of a unit short"),
        Setting("Order cost", "order-cost", "Of an order, for min-max"),
        Setting("Order quantity", "order-quantity", "From the min to the max, for min-max"),
    ],
    "Which sheets hold what": [
        Setting(
            "Sheet to read", "sheet", "Sales, stock or item master, one a row. Blank: every sheet in view.", rows=3
        ),
        Setting("Sheet of open orders", "open-orders", "Blank: it is found by its name or its due dates."),
    ],
    "Answers to questions about your data": [
        Setting("A column holds", "column", "As lead_time=Wait, lead_time:days=Wait or ignore=Stock", rows=3),
        Setting("Keep only rows where", "where", "As Status=Done, or Type!=Transfer"),
        Setting("Pieces in a unit", "unit", "As Box=12"),
        Setting("Plan by", "by", "location: each article at each place", ("article", "location")),
        Setting("A blank period is", "blank", "Blank: missing", ("missing", "zero")),
        Setting("Period", "period", "Of the demand, or to add transactions up by", tuple(PERIODS)),
        Setting("Demand's sign", "outgoing", "Where lines have both", ("positive", "negative")),
        Setting("Codes", "codes", "exact: letter case and leading zeros tell articles apart", ("loose", "exact")),
        Setting("Decimal mark", "decimal", "For numbers that are stored as text", ("point", "comma")),
        Setting("Dates", "dates", "Day first or month first, for dates that are stored as text", ("dmy", "mdy")),
    ],
}
BY_LABEL = {folded(setting.label): setting for section in SECTIONS.values() for setting in section}


def settings_layout() -> Layout:
    layout = Layout(SETTINGS, [30, 24, 76, 17])
    layout.add([[SETTINGS]], look.TITLE)
    layout.heights[0] = 22
    layout.paragraph(
        "Type in the yellow cells, then press Order now. For one more of a kind, copy its row.", look.REMARK
    )
    layout.header = layout.add([HEADER], look.HEADER | {"align": "left"}).row
    for title, section in SECTIONS.items():
        layout.heading(title)
        for setting in section:
            area = layout.add([[setting.label, "", setting.help, f"--{setting.flag}"]] * setting.rows)
            values = Area(area.row, 1, area.rows)
            layout.paint(values, look.INPUT | {"align": "left"})
            layout.paint(Area(area.row, 2, area.rows, 2), look.REMARK | {"indent": 1})
            if setting.choices:
                layout.choices.append((values, setting.choices))
    return layout


def _typed(setting: Setting, cell: Cell) -> str:
    if setting.flag == "today" and isinstance(cell, int | float) and 1 < cell < 1e6:
        cell = date_of(cell)
    return f"{cell:%Y-%m-%d}" if isinstance(cell, dt.date) else shown(cell).strip()


def flags_on(rows: Rows, command: str) -> Flags:
    """The flags that a settings sheet's rows give that command."""
    known = flags_of(command)
    flags: Flags = {}
    for number, row in enumerate(rows, 1):
        if len(row) < 2 or is_blank(row[1]) or row[0] == HEADER[0]:
            continue
        setting = BY_LABEL.get(folded(row[0]))
        if setting is None:
            raise XlstockError(
                f'row {number} of the sheet "{SETTINGS}" has a value, and "{shown(row[0])}" is no setting'
            )
        if setting.command in ("", command) and setting.flag in known:
            flags.setdefault(setting.flag, []).append(_typed(setting, row[1]))
    return flags


def where_to_type(message: str) -> str:
    """Which settings stand for the flags that a message names; "" if it names none."""
    named = set(re.findall(r"--([a-z-]+)", message))
    places = [f'--{each.flag} is "{each.label}"' for each in BY_LABEL.values() if each.flag in named]
    return f'On the sheet "{SETTINGS}", {"; ".join(places)}.' if places else ""
