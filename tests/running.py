"""Running a command on a list, as a user would."""

import csv
from types import SimpleNamespace

import pytest
import xlsxwriter

from xlstock.cli import main


def write_workbook(path, sheets):
    with xlsxwriter.Workbook(path, {"default_date_format": "dd/mm/yyyy", "strings_to_formulas": False}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)


@pytest.fixture
def run(tmp_path, capsys, monkeypatch):
    """Run a command on text, bytes, sheets or a path. `rows` holds the CSV that it wrote, and `levels` its levels."""
    monkeypatch.chdir(tmp_path)

    def command(content, *flags, job="plan", out="out.csv"):
        source, target = tmp_path / ("in.xlsx" if isinstance(content, dict) else "in.csv"), tmp_path / out
        if isinstance(content, dict):
            write_workbook(source, content)
        elif isinstance(content, str | bytes):
            source.write_bytes(content.encode() if isinstance(content, str) else content)
        else:
            source = content
        target.unlink(missing_ok=True)
        before = source.read_bytes()
        result = SimpleNamespace(code=main([job, str(source), "-o", str(target), *flags]), path=target, rows=[])
        result.said, result.error = capsys.readouterr()
        assert source.read_bytes() == before
        assert target.exists() == (result.code == 0)
        assert not list(tmp_path.glob(".*.part"))
        if result.code == 0 and out.endswith(".csv"):
            with target.open(encoding="utf-8-sig", newline="") as file:
                result.rows = list(csv.DictReader(file))
        result.column = lambda name: [float(row[name]) if row[name] else None for row in result.rows]
        result.levels = result.column("level") if job == "plan" else None
        return result

    return command
