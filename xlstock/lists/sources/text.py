"""Delimited text, in the encodings and dialects that spreadsheets save."""

import codecs
import csv
import io
import re
from collections import Counter
from itertools import islice

from xlstock.errors import XlstockError
from xlstock.lists.header import header_score
from xlstock.lists.sources.grid import MOST_CELLS, MOST_ROWS, Grid, check_size

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
WESTERN_PAGES = ("cp1252", "cp850", "mac-roman")
WESTERN_LETTERS = set("éèêëàâçôîïûùäöüßÄÖÜÉÈÀÇñáíóúãõåøæØ£€¥°²³µ×½¼–—’“”«»®™\xa0")
DELIMITERS = ",;\t|"


def _code_page(data: bytes) -> str:
    """The code page under which the bytes beyond ASCII read as western text. Any other must be named."""
    runs = re.findall(rb"[\x80-\xff]+", data[:5_000_000]) or re.findall(rb"[\x80-\xff]+", data)
    high = b"".join(runs)
    scores = {page: sum(letter in WESTERN_LETTERS for letter in high.decode(page, "replace")) for page in WESTERN_PAGES}
    best = max(scores, key=lambda page: (scores[page], -sum(map(str.isupper, high.decode(page, "replace")))))
    if scores[best] < 0.6 * len(high) or sum(len(run) for run in runs if len(run) > 3) > 0.3 * len(high):
        raise XlstockError(
            "the text is neither UTF-8 nor a western code page; name its own with --encoding, such as cp1251"
        )
    return best


def _decode(data: bytes, named: str | None) -> tuple[str, str]:
    encoding = next((name for mark, name in MARKS if data.startswith(mark)), named)
    zeros = [data[start:4000:2].count(0) for start in (0, 1)]
    if encoding is None and max(zeros) > max(len(data[:4000]) // 4, 20 * min(zeros)):
        encoding = "utf-16-be" if zeros[0] > zeros[1] else "utf-16-le"
    try:
        try:
            text = data.decode(encoding or "utf-8")
        except UnicodeDecodeError:
            text = data.decode(encoding := encoding or _code_page(data))
    except (UnicodeError, LookupError):
        raise XlstockError(f"the text cannot be read as {encoding}; name its encoding with --encoding") from None
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise XlstockError("it is not a workbook or a text file")
    return text, encoding or "utf-8"


def _delimiter(text: str) -> str:
    """The one under which a row reads best as a header, or else the rows are widest."""

    def merit(delimiter: str) -> tuple[int, int]:
        try:
            rows = list(islice(csv.reader(io.StringIO(text[:120_000], newline=""), delimiter=delimiter), 40))
        except csv.Error:
            return 0, 0
        width = Counter(len(row) for row in rows if row).most_common(1)
        return max((header_score(row) for row in rows if len(row) > 1), default=0), width[0][0] if width else 0

    return max(DELIMITERS, key=merit)


def read_text(data: bytes, encoding: str | None) -> Grid:
    text, encoding = _decode(data, encoding)
    if text.lstrip()[:1] == "<":
        raise XlstockError("it is a web page or XML; open it in a spreadsheet and save it as .xlsx or .csv")
    declared = re.match(r'(?i)"?sep=(.)"?\s*?[\r\n]', text)
    delimiter = declared[1] if declared else _delimiter(text)
    if text.count("\n") > 2 * MOST_ROWS or text.count(delimiter) > MOST_CELLS:
        check_size(text.count("\n"), text.count(delimiter) // max(text.count("\n"), 1) + 1)
    # Spaces after a closing quote are harmless; any other stray quote would swallow the rows that follow it.
    if '" ' in text:
        text = re.sub(rf'" +(?=[{re.escape(delimiter)}\r\n])', '"', text)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=' "' in text, strict=True)
    rows: list[list[str]] = []
    try:
        rows.extend(reader)
    except csv.Error:
        raise XlstockError(f"row {len(rows) + 1} has a quotation mark that is not closed, or text after one") from None
    name = {"\t": "tabs", ",": "commas", ";": "semicolons"}.get(delimiter, delimiter)
    return Grid(rows, f"text in {encoding.removesuffix('-sig')}, separated by {name}", delimiter)
