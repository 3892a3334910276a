"""One small firm's demand, and the means to write it in the shapes that systems export."""

import datetime as dt

HISTORY = {"Belt": [12, 7, 15, 9, 20, 11, 14, 8], "Cog": [3, 5, 2, 6, 4, 1, 7, 5]}
MONTHS = [f"2025-{month:02}" for month in range(1, 9)]
# Each demand: its number, its date, its article and its quantity.
DEMANDS = [
    (2 * month + place, dt.date(2025, month + 1, (4, 26)[place]), article, row[month])
    for month in range(8)
    for place, (article, row) in enumerate(HISTORY.items())
]


def lines(header, form, *extra, order=1):
    """A transaction list. The form has {n}, {date}, {item}, {qty} and {value}; each extra line stands as given."""
    rows = [form.format(n=1000 + n, date=date, item=item, qty=qty, value=qty * 3.25) for n, date, item, qty in DEMANDS]
    return "\n".join([header, *[*rows, *extra][::order], ""])


def receipts(form):
    return [
        form.format(n=500 + month, date=dt.date(2025, month, 11), item=item, qty=40)
        for month in (1, 4, 7)
        for item in HISTORY
    ]


def across(titles, first="Item", before="", after="", history=HISTORY):
    rows = [f"{article},{','.join(map(str, row))}" for article, row in history.items()]
    return before + "\n".join([",".join([first, *map(str, titles)]), *rows, after])


def dates(first, gaps):
    days = [first]
    for gap in gaps:
        days.append(days[-1] + dt.timedelta(gap))
    return days
