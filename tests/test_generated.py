import io
import re
import zipfile

import pytest

from tests.books import ROOT, nearly, stored
from xlstock.generate import generated

FILES = generated()
ADVICE = 'stale: run "python -m xlstock.generate"'


def without_values(data):
    """A workbook's structure and formulas. Solvers differ in their last digits between machines."""
    package = zipfile.ZipFile(io.BytesIO(data))
    return {
        part: re.sub(rb"(<(c:)?v>|<t>xlstock:)[^<]*<", b"<v><", package.read(part))
        for part in package.namelist()
        if "docProps" not in part
    }


@pytest.mark.parametrize("path", FILES)
def test_a_generated_file_is_fresh(path):
    fresh, kept = FILES[path], (ROOT / path).read_bytes()
    if path.endswith(".xlsx"):
        assert stored(ROOT / path) == nearly(stored(io.BytesIO(fresh))), ADVICE
        assert without_values(kept) == without_values(fresh), ADVICE
    else:
        assert kept == fresh, ADVICE


def test_no_workbook_is_left_over():
    assert {f"workbooks/{path.name}" for path in (ROOT / "workbooks").glob("*.xlsx")} <= set(FILES)
