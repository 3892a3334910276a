"""Telling which shape a list has, and making a table of it."""

from xlstock.errors import XlstockError
from xlstock.lists import reshape
from xlstock.lists.header import find_header, title_key
from xlstock.lists.options import Reading
from xlstock.lists.roles import Role
from xlstock.lists.sources.grid import Grid
from xlstock.lists.table import Table, body, place_periods

NO_DEMAND = (
    "no demand was found: it needs a mean column, history columns such as 2024-01 or w1, or a date column; "
    'name one with --column mean="HEADER"'
)


def table_of(grid: Grid, reading: Reading) -> Table:
    header = find_header(grid.rows, reading)
    if header is None:
        raise XlstockError(NO_DEMAND)
    titles = set(map(title_key, header.cells))
    for name in reading.columns:
        if title_key(name) not in titles:
            raise XlstockError(f'--column names "{name}", and no column has that header')
    if not header.has_demand:
        raise XlstockError(NO_DEMAND)
    table = body(grid, header)
    if not table.rows:
        raise XlstockError("it has a header and no rows")
    table.columns = header.columns()
    table.units = {role: header.meanings[place].unit for role, place in table.columns.items()}
    if header.dated is not None:
        by_article = "article" in table.columns and table.columns.keys() & {"quantity", "demand"}
        if not by_article and "article" in table.columns and header.meanings[table.columns[Role.ARTICLE]].rank >= 0:
            raise XlstockError('it has dates and articles but no quantity; name it with --column quantity="HEADER"')
        table = (reshape.from_transactions if by_article else reshape.from_dated_rows)(table, header, reading)
    elif header.periods:
        place_periods(table, header, reading)
    if reading.period and table.period not in (None, reading.period):
        raise XlstockError(f"its history is by {table.period}, and --period says {reading.period}")
    return table
