"""Making room for a table that grows. It never grows over a cell that holds something, or is merged."""

from xlstock.errors import require
from xlstock.templates.book import Book
from xlstock.templates.inputs import named_area
from xlstock.xlsx.addresses import Area


def _is_free(book: Book, sheet: str, area: Area) -> bool:
    return book.is_empty(sheet, area) and not book.has_merged(sheet, area)


def _first_taken(book: Book, sheet: str, area: Area, downwards: bool) -> int:
    """The first row, or column, of the area that is not free. There must be one."""
    low = 0
    high = area.rows if downwards else area.columns
    while high - low > 1:
        middle = (low + high) // 2
        part = area._replace(rows=middle) if downwards else area._replace(columns=middle)
        if _is_free(book, sheet, part):
            low = middle
        else:
            high = middle
    return low + (area.row if downwards else area.column)


def _splits_inputs(names: dict[str, Area], place: int, downwards: bool) -> bool:
    blocks = [names[name] for name in ("xlstock_list", "xlstock_axes") if name in names]
    axis = 0 if downwards else 1
    return any(block[axis] < place <= block.last[axis] for block in blocks)


def make_room(book: Book, sheet: str, name: str, rows: int, columns: int) -> None:
    """Insert whole columns and rows before whatever is in the way, with one to spare."""
    for downwards in (False, True):
        names = book.names(sheet)
        old = named_area(names, name)
        if downwards:
            wanted = Area(old.row + old.rows, old.column, rows - old.rows, columns)
        else:
            wanted = Area(old.row, old.column + old.columns, min(old.rows, rows), columns - old.columns)
        if wanted.rows <= 0 or wanted.columns <= 0 or _is_free(book, sheet, wanted):
            continue
        place = _first_taken(book, sheet, wanted, downwards)
        count = wanted.last[0 if downwards else 1] - place + 2
        where = "rows below" if downwards else "columns to the right of"
        refusal = f"it would grow over cells in {wanted.plain}; move them, or insert {where} it"
        require(not _splits_inputs(names, place, downwards), refusal)
        require(book.insert(sheet, place, count, downwards), refusal)
        # Cells that were merged across the place have grown with it.
        require(_is_free(book, sheet, wanted), refusal)
