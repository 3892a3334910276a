"""The template workbooks and their decision tables."""

from xlstock.errors import XlstockError
from xlstock.templates import periodic, planning, reorder, selling, spares, supply_chain, tables
from xlstock.templates.build import build
from xlstock.templates.portable import portable
from xlstock.templates.self_test import self_test

_ONE_SHEET = (
    reorder.REORDER_POINT,
    selling.NEWSVENDOR,
    selling.BREAK_EVEN,
    selling.ECHELON,
    periodic.PERIODIC,
    periodic.LOST_SALES,
    periodic.SHARED_LIMIT,
    spares.SPARES,
    spares.KIT,
    supply_chain.SUPPLY_CHAIN,
    planning.SEASONAL,
    planning.LATE_DELIVERIES,
    planning.SCHEDULE,
)
TEMPLATES = {sheet.key: [sheet] for sheet in _ONE_SHEET} | {"tables": tables.SHEETS}
# What each template that a user can pick is for.
PURPOSES = {sheet.key: sheet.title for sheet in _ONE_SHEET} | {
    "tables": "Tables of the normal loss function",
    "portable": "Functions for an Excel with no add-in",
}
SHEETS = {sheet.key: sheet for sheets in TEMPLATES.values() for sheet in sheets}
OTHERS = {"portable": portable, "self-test": self_test}


def workbook(name: str) -> bytes:
    """A new copy of the template of that name, filled with its example."""
    name = name.strip().lower().removesuffix(".xlsx").replace("_", "-").replace(" ", "-")
    if name not in TEMPLATES and name not in OTHERS:
        listed = "; ".join(f"{key} ({purpose[0].lower()}{purpose[1:]})" for key, purpose in PURPOSES.items())
        raise XlstockError(f'there is no template "{name}"; the templates are {listed}; self-test')
    return build(TEMPLATES[name]) if name in TEMPLATES else OTHERS[name]()
