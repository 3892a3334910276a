"""Running a command on a list, as a user would."""

import csv
from pathlib import Path
from types import SimpleNamespace

import pytest
import xlsxwriter

from tests.lists.cross_checks import read_and_cross_check
from xlstock.cli import arguments, main
from xlstock.runs.job import job_of


def write_workbook(path, sheets):
    with xlsxwriter.Workbook(path, {"default_date_format": "dd/mm/yyyy", "strings_to_formulas": False}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)


def saved(folder, name, content):
    """The path of a file with that text, those bytes or those sheets."""
    if isinstance(content, Path):
        return content
    if isinstance(content, dict):
        write_workbook(path := folder / f"{name}.xlsx", content)
    else:
        (path := folder / f"{name}.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    return path


@pytest.fixture
def run(tmp_path, capsys, monkeypatch):
    """Run a command on text, bytes, sheets or a path, and on `more` files by name.

    `rows` holds the CSV that it wrote, `levels` its levels, and `checks` the doubts that it printed.
    """
    monkeypatch.chdir(tmp_path)

    def command(content, *flags, job="plan", out="out.csv", **more):
        sources = [saved(tmp_path, name, content) for name, content in ({"in": content} | more).items()]
        target = tmp_path / out
        target.unlink(missing_ok=True)
        before = [source.read_bytes() for source in sources]
        result = SimpleNamespace(code=main([job, *map(str, sources), "-o", str(target), *flags]), path=target, rows=[])
        result.said, result.error = capsys.readouterr()
        assert [source.read_bytes() for source in sources] == before
        assert target.exists() == (result.code == 0 or "no row could be planned" in result.error)
        assert not list(tmp_path.glob(".*.part"))
        if target.exists() and out.endswith(".csv"):
            with target.open(encoding="utf-8-sig", newline="") as file:
                result.rows = list(csv.DictReader(file))
        result.column = lambda name: [float(row[name]) if row[name] else None for row in result.rows]
        result.levels = result.column("level") if job != "spares" else None
        result.checks = "\n".join(line for line in result.said.splitlines() if line.startswith("Check"))
        return result

    return command


@pytest.fixture
def read(tmp_path, monkeypatch):
    """The typed list that a command would get from those files and flags, with its histories by article."""
    monkeypatch.chdir(tmp_path)

    def articles(content, *flags, job="plan", **more):
        paths = [str(saved(tmp_path, name, content)) for name, content in ({"in": content} | more).items()]
        args = arguments([job, *paths, *flags])
        found = read_and_cross_check(job_of(job, args.files, args.flags))
        history = found.history
        return SimpleNamespace(
            articles=found,
            histories={} if history is None else dict(zip(found.names, history.tolist())),
            period=str(found.period),
            said="\n".join(map(str, found.remarks.findings)),
            checks="\n".join(map(str, found.remarks.findings.doubts)),
            figures=lambda name: dict(zip(found.names, getattr(found, name).values.tolist())),
            faults=dict(zip(found.names, found.remarks.faults)),
            accounts={account.title: account.meaning for account in found.accounts},
        )

    return articles
