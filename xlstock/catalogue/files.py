"""Opening a user's file, whatever its name says that it is, and writing ours without harming any."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from xlstock.catalogue.grid import Grid
from xlstock.catalogue.header import find_header
from xlstock.catalogue.options import Reading
from xlstock.catalogue.text_file import read_text
from xlstock.errors import XlstockError

MOST_BYTES = 600_000_000


def read_bytes(path: Path) -> bytes:
    if path.name.startswith("~$"):
        raise XlstockError(f"it is Excel's lock file; use {path.name[2:]}")
    try:
        if path.stat().st_size > MOST_BYTES:
            raise XlstockError(f"it is larger than {MOST_BYTES // 10**6} MB, which is the most")
        data = path.read_bytes()
    except PermissionError:
        raise XlstockError(
            "it is locked or not yours to read; if it is open in Excel, close it and try again"
        ) from None
    except OSError as error:
        raise XlstockError(
            "there is no such file" if isinstance(error, FileNotFoundError) else str(error.strerror)
        ) from None
    if not data.strip():
        raise XlstockError("it is empty")
    return data


@contextmanager
def about(path: Path) -> Iterator[None]:
    """Put the file's name before any complaint about it."""
    try:
        yield
    except XlstockError as error:
        raise XlstockError(f"{path.name}: {error}") from None


@contextmanager
def parsing() -> Iterator[None]:
    """The parsers of damaged workbooks raise errors of every kind."""
    try:
        yield
    except XlstockError:
        raise
    except Exception as error:
        reason = " ".join(str(error).split())[:80]
        raise XlstockError(f"it is damaged, or not a workbook that can be read ({reason})") from error


def _pick_sheet(data: bytes, reading: Reading) -> Grid:
    from xlstock.catalogue.workbook_file import xls_sheets, xlsx_sheets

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


def free_name(path: Path) -> Path:
    """That path, or the first numbered one like it that is not taken."""
    number, free = 1, path
    while free.exists():
        number += 1
        free = path.with_stem(f"{path.stem}-{number}")
    return free


def check_target(target: Path, source: Path | None, overwrite: bool, suffixes: tuple[str, ...]) -> None:
    if target.suffix.lower() not in suffixes:
        raise XlstockError(f"{target.name}: the output's name must end in {' or '.join(suffixes)}")
    if not target.parent.is_dir():
        raise XlstockError(f"{target}: there is no such folder")
    if target.exists() and source and source.exists() and target.samefile(source):
        raise XlstockError(f"{target.name} is the input, which is never changed; choose another output")
    if target.exists() and target.stat().st_size and not overwrite:
        raise XlstockError(f"{target.name} exists; choose another name, or add --overwrite")


@contextmanager
def whole_or_nothing(target: Path) -> Iterator[Path]:
    """A draft to write to, which becomes the target only once it is complete."""
    draft = target.with_name(f".{target.stem}.{os.getpid()}.part")
    try:
        draft.touch()
        yield draft
        draft.replace(target)
    except OSError as error:
        advice = "; if it is open in Excel, close it" if isinstance(error, PermissionError) else ""
        raise XlstockError(f"{target.name} could not be written ({error.strerror}){advice}") from None
    finally:
        if draft.exists():
            draft.unlink()
