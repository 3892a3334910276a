"""The files that the buyer has dropped on the page."""

import re
from dataclasses import dataclass, replace
from functools import cache, cached_property
from pathlib import Path

from xlstock import files
from xlstock.errors import XlstockError
from xlstock.lists.own_sheets import SET_UP, SETTINGS, OwnSheets, set_apart
from xlstock.lists.sources.opening import ZIP, Source, open_source
from xlstock.xlsx.package import open_zip

# Python in a browser has 4 GB at most, and a laptop may give it less. Half of that reads files of these sizes.
MOST_BYTES = 60_000_000
MOST_UNPACKED = 300_000_000
ELSEWHERE = "Export fewer articles or a shorter history, or install xlstock, which takes far more"
_TEMPLATE = re.compile(rb'name="xlstock_template"')


def _unpacked_size(data: bytes) -> int:
    return sum(part.file_size for part in open_zip(data).infolist()) if data.startswith(ZIP) else 0


@dataclass(frozen=True)
class Dropped:
    """A file in the worker's own memory. It is no sooner parsed than it must be."""

    path: Path
    size: int
    unpacked: int
    has_templates: bool

    @classmethod
    def at(cls, path: Path) -> "Dropped":
        with files.about(path), files.parsing():
            if path.suffix.lower() == ".toml":
                raise XlstockError("a settings file is for the command; drop the order workbook, which has them too")
            data = files.read_bytes(path)
            unpacked = _unpacked_size(data)
            is_xlsx = unpacked and "xl/workbook.xml" in open_zip(data).namelist()
            has_templates = is_xlsx and _TEMPLATE.search(open_zip(data).read("xl/workbook.xml"))
        return cls(path, len(data), unpacked, bool(has_templates))

    def _opened(self, encoding: str | None) -> Source:
        """Each of its sheets is read once."""
        with files.about(self.path):
            source = open_source(self.path, encoding)
        return replace(source, pages=[replace(page, read=cache(page.read)) for page in source.pages])

    @cached_property
    def _workbook(self) -> Source:
        return self._opened(None)

    def source(self, encoding: str | None) -> Source:
        return self._workbook if self.unpacked else self._opened(encoding)

    @cached_property
    def _parts(self) -> tuple[list[Source], OwnSheets]:
        if not self.unpacked:
            return [], OwnSheets()
        source = self._workbook
        with files.about(self.path):
            return set_apart([source])

    @property
    def remembers(self) -> bool:
        """Whether it has our sheets from an earlier run."""
        own = self._parts[1]
        return bool(own.books or own.set_up or own.settings)

    @property
    def their_sheets(self) -> list[str]:
        """Of a workbook."""
        return [page.name for source in self._parts[0] for page in source.pages]


def check_size(size: int, unpacked: int = 0) -> None:
    """Of all the files together."""
    for total, most, verb in ((size, MOST_BYTES, "come"), (unpacked, MOST_UNPACKED, "unpack")):
        if total > most:
            raise XlstockError(
                f"that is too large for a browser: the files {verb} to {total / 1e6:,.0f} MB, and the most is "
                f"{most / 1e6:,.0f} MB. {ELSEWHERE}"
            )


def without_set_up(source: Source) -> Source:
    theirs = {page.name for each in set_apart([source])[0] for page in each.pages}
    pages = [page for page in source.pages if page.name in theirs or not page.name.startswith((SET_UP, SETTINGS))]
    return replace(source, pages=pages)
