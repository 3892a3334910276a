"""Opening a user's file, whatever its name says that it is, and writing ours without harming any."""

from pathlib import Path

from xlstock.errors import XlstockError
from xlstock.files import parsing, read_bytes
from xlstock.lists.header import find_header
from xlstock.lists.options import Reading
from xlstock.lists.sources.grid import Grid
from xlstock.lists.sources.text import read_text


def _pick_sheet(data: bytes, reading: Reading) -> Grid:
    from xlstock.lists.sources.workbook import xls_sheets, xlsx_sheets

    sheets = (xlsx_sheets if data.startswith(b"PK") else xls_sheets)(data)
    if reading.sheet is not None:
        for name, _, read in sheets:
            if name.strip().casefold() == reading.sheet.strip().casefold():
                return read()
        raise XlstockError(
            f'it has no sheet "{reading.sheet}"; its sheets are {", ".join(name for name, *_ in sheets)}'
        )
    grids = {name: read() for name, visible, read in sheets if visible}
    lists = [name for name, grid in grids.items() if (found := find_header(grid.rows, reading)) and found.has_demand]
    if len(lists) > 1:
        raise XlstockError(f"several sheets hold a list ({', '.join(lists)}); choose one with --sheet")
    return grids[lists[0]] if lists else max(grids.values(), key=lambda grid: len(grid.rows))


def read_grid(path: Path, reading: Reading) -> Grid:
    data = read_bytes(path)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        with parsing():
            grid = _pick_sheet(data, reading)
    elif path.suffix.lower() in (".xlsx", ".xlsm"):
        raise XlstockError("it is not a workbook, whatever its name says; if it is text, rename it to .csv")
    else:
        grid = read_text(data, reading.encoding)
    if any(path.with_name(lock).exists() for lock in (f"~${path.name}", f".~lock.{path.name}#")):
        return Grid(
            grid.rows, f"{grid.source}; the file is open elsewhere, so this is its last saved state", grid.delimiter
        )
    return grid
