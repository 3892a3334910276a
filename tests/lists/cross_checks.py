"""Two things that must hold of every list that a test reads.

Read again under its own set-up, by way of the Set-up sheet, it gives the same articles. And every flag that a message
about it suggests can be typed as it stands, and is obeyed.
"""

import re
import shlex
from dataclasses import fields

import numpy as np

from xlstock.cli import arguments
from xlstock.errors import XlstockError
from xlstock.lists.remarks import Figures
from xlstock.lists.sources.grid import Grid, Page
from xlstock.lists.sources.opening import Source
from xlstock.runs import settings
from xlstock.runs.job import job_of
from xlstock.runs.set_up.drawing import set_up_layout

# A flag with its value: a quoted text, NAME="HEADER", or one of the words that a flag chooses among.
SUGGESTED = re.compile(
    r'--(column|where|unit|open-orders) (?:[\w:]+=)?"[^"]+"'
    r"|--(by location|blank zero|codes exact|unlisted zero|weeks ending|outgoing \w+ive|dates [dmy]{3}|trust\b"
    r"|count lines|decimal (point|comma)|period (day|week|month|quarter|year))"
)
PLACEHOLDERS = re.compile("HEADER|FIRST|VALUE")
# What a suggested flag must never lead to.
DISOBEYED = re.compile("no column has that header|is named as .* and is not used|has no sheet")


def suggested_flags(text):
    found = (match[0] for match in SUGGESTED.finditer(text))
    return [shlex.split(flag) for flag in dict.fromkeys(found) if not PLACEHOLDERS.search(flag)]


def what_is_said(job):
    try:
        return "\n".join(map(str, job.read().articles.remarks.findings.doubts))
    except XlstockError as error:
        return str(error)


def check_suggested_flags(job, text):
    command = job.options.command
    for message in text.splitlines():
        for words in suggested_flags(message):
            flags = settings.merged(job.flags, arguments([command, *words]).flags)
            said = what_is_said(job_of(command, job.paths, flags))
            assert not DISOBEYED.search(said), f"{words}: {said}"
            assert message not in said.splitlines(), f"{words} changed nothing: {message}"


def essence(articles):
    """All that the planner goes by."""
    found = {"faults": articles.remarks.faults.tolist(), "calendar": articles.calendar, "period": articles.period}
    for field in fields(articles):
        value = getattr(articles, field.name)
        value = value.values if isinstance(value, Figures) else value
        if isinstance(value, np.ndarray) or field.name == "names":
            found[field.name] = str(np.asarray(value).tolist())
    found["labels"] = {role: texts.tolist() for role, texts in articles.labels.items()}
    return found | {
        "open orders": articles.open_orders and str([each.tolist() for each in vars(articles.open_orders).values()])
    }


def tables_in_use(articles):
    tables = (table for table in articles.set_up.tables if table.kind != "not used")
    return [
        (table.name, table.kind, table.forms, [(each.header, each.role, each.unit) for each in table.columns])
        for table in tables
    ]


def read_under_its_set_up(job, run):
    """With no flag but those that are for one run."""
    rows = set_up_layout(run.next_answers, "", run.articles).rows
    sheet = Source("last.xlsx", [Page("Set-up", lambda: Grid(rows, ""))])
    flags = {flag: typed for flag, typed in job.flags.items() if flag in ("today", "encoding")}
    return job_of(job.options.command, [*job.paths, sheet], flags).read().articles


def read_and_cross_check(job):
    try:
        run = job.read()
    except XlstockError as error:
        check_suggested_flags(job, str(error))
        raise
    check_suggested_flags(job, "\n".join(map(str, run.articles.remarks.findings.doubts)))
    if job.options.command != "spares":
        again = read_under_its_set_up(job, run)
        assert essence(again) == essence(run.articles)
        assert tables_in_use(again) == tables_in_use(run.articles)
    return run.articles
