"""The Set-up sheet in the user's own workbook."""

import re
from collections import defaultdict

from xlstock.hosts import workbook
from xlstock.hosts.host import Host
from xlstock.lists.cells.text import folded
from xlstock.lists.own_sheets import SET_UP, SETTINGS
from xlstock.runs.set_up.reading_back import KEY, LABEL, VALUE, RowKind
from xlstock.runs.set_up.settings_rows import BY_LABEL, Setting
from xlstock.xlsx.addresses import Area
from xlstock.xlsx.layout import Layout

# A reference to a cell of the formula's own sheet, which would mean another cell once the rows have moved.
_OWN_CELL = re.compile(r"(?<![!\w$.:])\$?[A-Z]{1,3}\$?\d+\b(?!\()")


def old_settings_sheet(host: Host) -> str | None:
    return next((sheet for sheet in host.sheets() if folded(sheet) == SETTINGS), None)


def _formulas(host: Host, sheet: str) -> dict[Setting, list[str]]:
    """The formulas that the user has typed as the values of settings."""
    rows = workbook.cells_of(host, sheet)
    found = defaultdict(list)
    for (row, _), formula in host.formulas(sheet, Area(0, VALUE, len(rows))).items():
        if (setting := BY_LABEL.get(folded(rows[row][LABEL]))) and not _OWN_CELL.search(formula):
            found[setting].append(formula)
    return found


def put_set_up(host: Host, layout: Layout) -> list[str]:
    """Draw it and show it. An old settings sheet, whose values it now has, is kept aside. Gives what to say."""
    old = old_settings_sheet(host)
    earlier = old or workbook.our_sheet(host, SET_UP)
    formulas = _formulas(host, earlier) if earlier in host.sheets() else {}
    if old and host.is_structure_protected():
        raise workbook.Protected("nothing has been changed: the workbook's structure is protected. Take that off first")
    told = workbook.put(host, [layout])
    sheet = workbook.our_sheet(host, SET_UP)
    for number, row in enumerate(layout.rows):
        setting = BY_LABEL.get(folded(row[LABEL])) if row[KEY : KEY + 1] == [RowKind.SETTING] else None
        if setting and formulas.get(setting):
            host.write_formula(sheet, Area(number, VALUE), formulas[setting].pop(0), "")
    if old:
        host.rename(old, kept := workbook.free_name(host, SETTINGS))
        told.append(f'Your settings are now on "{sheet}". "{kept}" is no longer read, and can be deleted.')
    return told
