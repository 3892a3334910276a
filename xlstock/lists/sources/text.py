"""Delimited text, in the encodings and dialects that spreadsheets save."""

import codecs
import csv
import io
import re
from dataclasses import dataclass
from itertools import islice
from statistics import mode

from xlstock.errors import XlstockError
from xlstock.lists.cells.headers import meaning
from xlstock.lists.cells.labels import label
from xlstock.lists.sources.grid import MOST_CELLS, MOST_COLUMNS, MOST_ROWS, Grid, check_size

SAMPLE_ROWS = 40
SAMPLE_COLUMNS = 60
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
WESTERN_PAGES = ("cp1252", "cp850", "mac-roman")
WESTERN_LETTERS = set("éèêëàâçôîïûùäöüßÄÖÜÉÈÀÇÁÍÓÚÑÃÕìòºª¿¡ñáíóúãõåøæØ£€¥°²³µ×½¼–—’“”«»®™\xa0")
DELIMITERS = ",;\t|"
# Under "surrogateescape", each byte that is not UTF-8 is read as a character of this range.
_NOT_UTF8 = re.compile("[\udc80-\udcff]+")
_UTF8_BEYOND_ASCII = re.compile("[^\x00-\x7f\udc80-\udcff]")


@dataclass(frozen=True)
class Text:
    content: str
    encoding: str


def _code_page(data: bytes) -> str:
    """The code page under which the bytes beyond ASCII read as western text. Any other must be named."""
    runs = re.findall(rb"[\x80-\xff]+", data[:5_000_000]) or re.findall(rb"[\x80-\xff]+", data)
    high = b"".join(runs)
    readings = {page: high.decode(page, "replace") for page in WESTERN_PAGES}
    western = {page: sum(letter in WESTERN_LETTERS for letter in letters) for page, letters in readings.items()}
    best = max(readings, key=lambda page: (western[page], -sum(map(str.isupper, readings[page]))))
    in_long_runs = sum(len(run) for run in runs if len(run) > 3)
    if western[best] < 0.6 * len(high) or in_long_runs > 0.3 * len(high):
        raise XlstockError(
            "the text is neither UTF-8 nor a western code page; name its own with --encoding, such as cp1251"
        )
    return best


def _is_partly_utf8(data: bytes) -> bool:
    """Bytes of a code page can be UTF-8 by chance, as É® is, but they then spell no western letter."""
    utf8_part = data.decode("utf-8", "ignore")
    if utf8_part.isascii():
        return False
    letters = _UTF8_BEYOND_ASCII.findall(utf8_part)
    return 2 * sum(letter in WESTERN_LETTERS for letter in letters) > len(letters)


def _western(data: bytes) -> Text:
    """Text that is not all UTF-8.

    Exports that were joined into one file may mix UTF-8 with a code page. Each part is read in its own, or one
    article would get two spellings.
    """
    if not _is_partly_utf8(data):
        page = _code_page(data)
        return Text(data.decode(page), page)
    partly_read = data.decode("utf-8", "surrogateescape")
    page = _code_page(_UTF8_BEYOND_ASCII.sub(" ", partly_read).encode("utf-8", "surrogateescape"))
    content = _NOT_UTF8.sub(lambda run: run[0].encode("utf-8", "surrogateescape").decode(page), partly_read)
    return Text(content, f"utf-8 and {page}")


def _unmarked_utf16(data: bytes) -> str | None:
    """Western text in UTF-16 has a zero in every other byte."""
    start = data[:4000]
    even = start[0::2].count(0)
    odd = start[1::2].count(0)
    if max(even, odd) <= max(len(start) // 4, 20 * min(even, odd)):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def decode(data: bytes, named: str | None) -> Text:
    encoding = next((name for mark, name in MARKS if data.startswith(mark)), named) or _unmarked_utf16(data)
    try:
        try:
            text = Text(data.decode(encoding or "utf-8"), encoding or "utf-8")
        except UnicodeDecodeError:
            if encoding and not data.startswith(codecs.BOM_UTF8):
                raise
            text = _western(data.removeprefix(codecs.BOM_UTF8))
    except (UnicodeError, LookupError):
        tried = encoding or "western text"
        raise XlstockError(f"the text cannot be read as {tried}; name its encoding with --encoding") from None
    content = text.content.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in content:
        raise XlstockError("it is not a workbook or a text file")
    return Text(content, text.encoding.removesuffix("-sig"))


def _names_and_periods(row: list[str]) -> int:
    """How many cells of a row name a column or, beyond doubt, a period."""
    labels = map(label, row[:SAMPLE_COLUMNS])
    named = sum(meaning(cell) is not None for cell in row[:SAMPLE_COLUMNS])
    return named + sum(period is not None and not period.weak for period in labels)


def _delimiter(text: str) -> str:
    """The one under which a row reads best as a header, or else the rows are widest. One that splits all the rows
    alike beats any that is only found within cells.
    """

    def merit(delimiter: str) -> tuple[bool, int, int]:
        try:
            reader = csv.reader(io.StringIO(text[:120_000], newline=""), delimiter=delimiter)
            rows = [row for row in islice(reader, SAMPLE_ROWS) if row]
        except csv.Error:
            return False, 0, 0
        usual_width = mode(map(len, rows)) if rows else 0
        names = max((_names_and_periods(row) for row in rows if len(row) > 1), default=0)
        return names > 1 and all(len(row) == usual_width for row in rows), names, usual_width

    return max(DELIMITERS, key=merit)


def delimited_grid(text: Text) -> Grid:
    content = text.content
    declared = re.match(r'(?i)"?sep=(.)"?[^\r\n]*', content)
    if declared:
        content = content[declared.end() :]
    delimiter = declared[1] if declared else _delimiter(content)
    lines = max(content.count("\n"), 1)
    if lines > 2 * MOST_ROWS or content.count(delimiter) > MOST_CELLS:
        check_size(lines, content.count(delimiter) // lines + 1)
    # Spaces after a closing quote are harmless; any other stray quote would swallow the rows that follow it.
    if '" ' in content:
        content = re.sub(rf'" +(?=[{re.escape(delimiter)}\r\n])', '"', content)
    stream = io.StringIO(content, newline="")
    rows: list[list[str]] = []
    try:
        rows.extend(csv.reader(stream, delimiter=delimiter, skipinitialspace=' "' in content, strict=True))
    except csv.Error:
        raise XlstockError(f"row {len(rows) + 1} has a quotation mark that is not closed, or text after one") from None
    widest = max(map(len, rows), default=0)
    if widest > MOST_COLUMNS:
        check_size(len(rows), widest)
    name = {"\t": "tabs", ",": "commas", ";": "semicolons"}.get(delimiter, delimiter)
    return Grid(rows, f"text in {text.encoding}, separated by {name}", delimiter, all_text=True)
