"""The parts that our sheets are made of: a heading, and tables."""

import datetime as dt
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from xlstock.lists.cells.text import shown
from xlstock.lists.own_sheets import SIGNATURE
from xlstock.reports.report import Column, Listing
from xlstock.reports.rows import sheet_rows
from xlstock.xlsx import look
from xlstock.xlsx.addresses import Area
from xlstock.xlsx.layout import Formula, Layout

HEADER_HEIGHT = 32
# The rows of a titled sheet's heading.
TITLE_ROW, SENTENCE_ROW, REMARK_ROW = range(3)
# The rows that decide a column's width.
SAMPLE = 200


def titled(name: str, widths: Sequence[float], title: str, sentence: str | Formula, remark: str = "") -> Layout:
    layout = Layout(name, widths)
    layout.add([[title]], look.TITLE)
    layout.heights[0] = 22
    layout.paragraph(sentence, look.SENTENCE)
    layout.paragraph(f"{SIGNATURE} {remark}".strip(), look.REMARK)
    return layout


def nothing_this_time(name: str) -> Layout:
    """What replaces an earlier run's sheet, which would otherwise pass for today's."""
    return titled(name, [26, 70], name, "Your tables give nothing for this sheet this time.")


def add_header(layout: Layout, columns: Sequence[Column]) -> Area:
    """Each title stands as its column's cells do."""
    area = layout.add([[column.heading or column.title for column in columns]], look.HEADER)
    for place, column in enumerate(columns):
        text = column.format == look.GENERAL
        layout.paint(Area(area.row, place), {"align": "left", "indent": int(place > 0)} if text else {"align": "right"})
    layout.heights[area.row] = HEADER_HEIGHT
    return area


def format_columns(layout: Layout, body: Area, columns: Sequence[Column]) -> None:
    for place, column in enumerate(columns):
        text = {"text_wrap": True, "align": "left", "indent": int(place > 0)}
        style = text if column.format == look.GENERAL else {"num_format": column.format}
        layout.paint(Area(body.row, place, body.rows), style | {"valign": "top"})


def add_table(layout: Layout, table: Listing) -> Area:
    """Under its name. Gives its cells, from the header on."""
    layout.heading(table.name)
    header = add_header(layout, table.columns)
    format_columns(layout, layout.add(sheet_rows(table), look.RULED), table.columns)
    return header._replace(rows=table.count + 1)


def width_for(title: object, cells: Iterable[object]) -> int:
    """With room for the filter's button."""
    if title in ("note", "Note"):
        return 70
    longest_cell = max((len(cell) for cell in cells if isinstance(cell, str)), default=8)
    longest_word = max(map(len, shown(title).split()), default=0)
    return min(max(longest_cell + 2, longest_word + 3), 40)


def plain_list(name: str, columns: Sequence[Column], title: str, sentence: str, remark: str) -> Layout:
    """A sheet of one table, with a filter. Nothing on it is read back."""
    columns = [replace(column, heading=column.title[:1].upper() + column.title[1:]) for column in columns]
    widths = [column.width or width_for(column.heading, column.values[:SAMPLE]) + 1 for column in columns]
    layout = titled(name, widths, title, sentence, remark)
    layout.header = add_header(layout, columns).row
    body = layout.add(sheet_rows(Listing(name, columns)), look.RULED)
    format_columns(layout, body, columns)
    layout.filtered = Area(layout.header, 0, body.rows + 1, len(columns))
    return layout


def _sheet_cell(cell: object) -> object:
    return cell if isinstance(cell, int | float | str | dt.date | Formula) else shown(cell)


def listing_layout(listing: Listing, name: str, their_formats: Mapping[object, str]) -> Layout:
    """A long list, for a spreadsheet program to draw. Our columns come straight after the article's name."""
    theirs = len(listing.user_columns)
    lead = next((place for place, column in enumerate(listing.user_columns) if not column.names_article), theirs)
    lead = max(lead, min(theirs, 1))
    order = [*range(lead), *range(theirs, len(listing.header)), *range(lead, theirs)]
    headings = listing.headings
    header = [headings[place] for place in order]
    rows = [[_sheet_cell(row[place]) for place in order] for row in sheet_rows(listing)]
    widths = [width_for(title, (row[place] for row in rows[:SAMPLE])) for place, title in enumerate(header)]
    given = {lead + place: column.width for place, column in enumerate(listing.columns) if column.width is not None}
    layout = Layout(name, [given.get(place, width) for place, width in enumerate(widths)], heights={0: HEADER_HEIGHT})
    layout.header = 0
    layout.frozen_columns = 1
    layout.filtered = Area(0, 0, len(rows) + 1, len(header))
    layout.add([header], look.HEADER | {"bg_color": look.GREY})
    layout.paint(Area(0, lead, 1, len(listing.columns)), look.HEADER)
    layout.add(rows)
    for place, source in enumerate(order):
        if source >= theirs:
            style = listing.columns[source - theirs].style
        else:
            style = {"num_format": their_formats.get(listing.user_columns[source].title, look.GENERAL)}
        if style != {"num_format": look.GENERAL}:
            layout.paint(Area(1, place, len(rows)), style)
    return layout
