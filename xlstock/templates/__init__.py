"""The template workbooks and their decision tables."""

from xlstock.errors import XlstockError
from xlstock.templates import periodic, planning, selling, spares, tables
from xlstock.templates.build import build
from xlstock.templates.portable import portable
from xlstock.templates.self_test import self_test

_ONE_SHEET = (
    selling.NEWSVENDOR,
    selling.BREAK_EVEN,
    selling.ECHELON,
    periodic.PERIODIC,
    periodic.LOST_SALES,
    periodic.SHARED_LIMIT,
    spares.SPARES,
    spares.KIT,
    planning.SEASONAL,
    planning.LATE_DELIVERIES,
    planning.SCHEDULE,
)
TEMPLATES = {"tables": tables.SHEETS} | {sheet.key: [sheet] for sheet in _ONE_SHEET}
SHEETS = {sheet.key: sheet for sheets in TEMPLATES.values() for sheet in sheets}
OTHERS = {"portable": portable, "self-test": self_test}


def workbook(name: str) -> bytes:
    """A new copy of the template of that name, filled with its example."""
    name = name.strip().lower().removesuffix(".xlsx").replace("_", "-").replace(" ", "-")
    if name not in TEMPLATES and name not in OTHERS:
        raise XlstockError(f'there is no template "{name}"; the templates are {", ".join([*TEMPLATES, *OTHERS])}')
    return build(TEMPLATES[name]) if name in TEMPLATES else OTHERS[name]()
