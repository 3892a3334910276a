"""The sheets of a user's file, whatever its name says that it is."""

from dataclasses import dataclass
from pathlib import Path, PurePath

from xlstock.errors import XlstockError
from xlstock.files import parsing, read_bytes
from xlstock.lists.cells.text import folded
from xlstock.lists.sources.grid import Page
from xlstock.lists.sources.text import decode, delimited_grid

ZIP = b"PK\x03\x04"
OLD_OFFICE = b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class Source:
    """A file, or the workbook in front of the user. One that `is_open` elsewhere is read as it was last saved.

    One that `has_own_sheets` also has sheets of ours, which are not among its pages.
    """

    name: str
    pages: list[Page]
    is_open: bool = False
    has_own_sheets: bool = False

    @property
    def stem(self) -> str:
        return PurePath(self.name).stem

    @property
    def folded_names(self) -> set[str]:
        """What a flag may call it: its name, with or without the ending."""
        return {folded(self.name), folded(self.stem)}


def _packaged_pages(data: bytes) -> list[Page]:
    from xlstock.lists.sources import ods, xlsb, xlsx
    from xlstock.xlsx.package import open_zip

    package = open_zip(data)
    parts = package.namelist()
    if "xl/workbook.xml" in parts:
        return xlsx.xlsx_pages(data, package)
    if "xl/workbook.bin" in parts:
        return xlsb.xlsb_pages(data, package)
    if "content.xml" in parts:
        return ods.ods_pages(package)
    raise XlstockError("it is not an Excel workbook; save it as .xlsx or .csv")


def _pages(data: bytes, suffix: str, encoding: str | None) -> list[Page]:
    if data.startswith(ZIP):
        return _packaged_pages(data)
    if data.startswith(OLD_OFFICE):
        from xlstock.lists.sources.xls import xls_pages

        return xls_pages(data)
    text = decode(data, encoding)
    if text.content[:200].lstrip().lower().startswith(("<", "mime-version:")):
        from xlstock.lists.sources.markup import markup_pages

        return markup_pages(data, text.content)
    if suffix in (".xlsx", ".xlsm", ".xlsb", ".ods"):
        raise XlstockError("it is not a workbook, whatever its name says; if it is text, rename it to .csv")
    grid = delimited_grid(text)
    return [Page("", lambda: grid)]


def open_source(path: Path, encoding: str | None) -> Source:
    data = read_bytes(path)
    with parsing():
        pages = _pages(data, path.suffix.lower(), encoding)
    locks = f"~${path.name}", f".~lock.{path.name}#"
    return Source(path.name, pages, is_open=any(path.with_name(lock).exists() for lock in locks))
