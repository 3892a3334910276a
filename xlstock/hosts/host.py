"""What the buttons need of a spreadsheet program."""

from typing import Any, Protocol

from xlstock.templates.book import Book
from xlstock.xlsx.addresses import Area


class ShowsProgress(Protocol):
    def show_progress(self, text: str, may_cancel: bool) -> bool:
        """Gives whether the user wants to cancel. With no text, it takes the last away."""


class Host(Book, ShowsProgress, Protocol):
    """A spreadsheet program, and the workbook in front of its user."""

    def file_path(self) -> str:
        """Where the workbook is saved; "" if it is not, or not on this machine."""

    def active_sheet(self) -> str: ...

    def active_row(self) -> int: ...

    def activate(self, sheet: str) -> None:
        """A hidden one is shown, if it can be."""

    def is_visible(self, sheet: str) -> bool: ...

    def used_area(self, sheet: str) -> Area:
        """From A1 to the last cell in use."""

    def format_of(self, sheet: str, cell: Area) -> str:
        """A cell's number format, in English."""

    def widths(self, sheet: str, count: int) -> list[float]:
        """Of its first columns, in characters; 0 for a hidden one."""

    def rows_in_view(self, sheet: str, area: Area) -> list[tuple[int, int]]:
        """Each stretch of the block's rows that nothing hides: its first, and how many."""

    def comments(self, sheet: str) -> list[tuple[int, int, str]]:
        """Each one's row, column and text."""

    def draw(self, layout: dict[str, Any]) -> list[str]:
        """Draw a Layout's plain form over the sheet of that name, or on a new last one. It is never left empty.

        Gives a sentence for each part that could not be drawn.
        """

    def is_structure_protected(self) -> bool:
        """Whether sheets cannot be added or renamed."""

    def needs_a_sheet_for_choices(self) -> bool:
        """Whether it would have to add one, to draw a dropdown."""

    def days_behind(self) -> int:
        """By how much the numbers of the workbook's dates are smaller than is usual, as they are from 1904."""

    def undefine(self, sheet: str, name: str) -> None: ...

    def rename(self, sheet: str, name: str) -> None: ...

    def active_formula(self) -> str:
        """In Excel's English syntax."""

    def active_is_array(self) -> bool:
        """Whether the selected cell's formula can show more than one cell."""

    def look_up(self, reference: str) -> list[list[Any]] | None:
        """The cells that an address or a name means on the active sheet."""

    def open_copy(self, path: str) -> None:
        """Open the file as a new, unsaved workbook, and calculate it."""
