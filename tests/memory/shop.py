"""A small shop whose exports are written week by week, and reading our sheets as its buyer would."""

import datetime as dt

from xlstock.lists.own_sheets import name_of

FIRST_MONDAY = dt.date(2026, 3, 30)
OPEN_HEADER = ["Order no", "Article", "Quantity", "Due"]


def monday(week, days=0):
    return FIRST_MONDAY + dt.timedelta(7 * week + days)


def exports(week, stock, open_orders=(), lead_time=21, sold=None):
    """Each article has always sold 10 a week, so its level is four weeks' 40. `sold` has other sales from week 0."""
    weeks = range(-26, week)
    return {
        "Sales": [
            ["Article", *map(monday, weeks)],
            *([name, *(sold[name][each] if sold and each >= 0 else 10 for each in weeks)] for name in stock),
        ],
        "Items": [
            ["Article", "Name", "Supplier", "On hand", "Unit cost", "Lead time (days)"],
            *(
                [name, f"Thing {name}", "Acme" if name < "C" else "Birch", held, 2, lead_time]
                for name, held in stock.items()
            ),
        ],
        "Open orders": [OPEN_HEADER, *open_orders],
    }


def header_of(rows):
    """Its row, and each column's name."""
    row = next(number for number, cells in enumerate(rows) if "Article" in cells)
    return row, [name_of(cell) if cell else "" for cell in rows[row]]


def lines(rows):
    """A table's lines, as dictionaries by their columns' names."""
    header, names = header_of(rows)
    found = (dict(zip(names, cells)) for cells in rows[header + 1 :])
    return [line for line in found if line["article"]]


def column(rows, name):
    return {line["article"]: line[name] for line in lines(rows)}


def place_of(rows, article, name, **others):
    """The row and the column of a line's cell, counted from 1."""
    header, names = header_of(rows)
    wanted = {"article": article} | others
    row = next(
        number
        for number, cells in enumerate(rows)
        if number > header and all(cells[names.index(key)] == cell for key, cell in wanted.items())
    )
    return row + 1, names.index(name) + 1
