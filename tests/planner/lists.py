"""Made-up article lists."""

import csv
import datetime as dt
import io


def months(count, first=0):
    """From January 2023 on."""
    return [f"{2023 + month // 12}-{month % 12 + 1:02}" for month in range(first, first + count)]


def weeks(count):
    return [str(dt.date(2023, 1, 2) + dt.timedelta(weeks=week)) for week in range(count)]


def listed(history, periods=None, **columns):
    """CSV text with a row for each history. A column is a list, or one value for every row."""
    count = len(history)
    columns = {"article": [f"A{row}" for row in range(count)]} | columns
    columns = {title: cells if isinstance(cells, list) else [cells] * count for title, cells in columns.items()}
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow([*columns, *(periods or months(len(history[0])))])
    writer.writerows([*cells, *past] for *cells, past in zip(*columns.values(), history))
    return text.getvalue()
