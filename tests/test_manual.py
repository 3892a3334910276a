"""Every example in the manual and in the docstrings."""

import doctest
import importlib
import pkgutil
import re
import shlex

import numpy as np
import pytest

import xlstock
from tests.books import ROOT
from xlstock import functions, models
from xlstock.cli import main
from xlstock.templates.formulas import calculate, calls_in

PAGES = {path.name: path.read_text(encoding="utf-8") for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}
FORMULAS = [
    found for text in PAGES.values() for found in re.findall(r"`(=[A-Z][^`]+)`(?: gives (.+?)\.(?:\s|$))?", text)
]


def blocks(text, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", text)


@pytest.mark.parametrize(("formula", "answer"), FORMULAS)
def test_a_formula_gives_what_the_manual_says(formula, answer, monkeypatch):
    results, call = [], functions.call
    monkeypatch.setattr(functions, "call", lambda *given: results.append(call(*given)) or 0.0)
    calculate(formula, None)
    if not calls_in(formula):
        assert f'"{results[0]}"' == answer
    elif answer[0].isalpha():
        assert list(np.ravel(results[0])) == answer.split(", ")
    else:
        assert np.ravel(results[0]) == pytest.approx(list(map(float, answer.split(", "))), rel=1e-5, abs=1e-9)


@pytest.mark.parametrize("page", [name for name, text in PAGES.items() if blocks(text, "sh")])
def test_the_commands_on_a_page_succeed(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "parts.csv").write_text("".join(blocks(PAGES[page], "csv")))
    for line in "".join(blocks(PAGES[page], "sh")).splitlines():
        assert main(shlex.split(line)[1:]) == 0, line
        assert not re.search(r"(?m)^Row \d", capsys.readouterr().out), line


def test_the_python_examples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    source = "\n".join(block for text in PAGES.values() for block in blocks(text, "pycon"))
    outcomes = [doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(source, {}, "manual", None, 0))]
    modules = [
        importlib.import_module(found.name) for found in pkgutil.walk_packages(models.__path__, "xlstock.models.")
    ]
    outcomes += map(doctest.testmod, [xlstock, *modules])
    assert sum(each.failed for each in outcomes) == 0
    assert outcomes[0].attempted


def test_links_lead_somewhere():
    for name, text in PAGES.items():
        for target, anchor in re.findall(r"\]\(([^)#]+)(?:#([^)]+))?\)", text):
            path = (ROOT if name == "README.md" else ROOT / "docs") / target
            assert path.exists(), target
            assert not anchor or re.search(
                rf"(?mi)^#+ {anchor.replace('-', '.')}$", path.read_text(encoding="utf-8")
            ), anchor


def test_ci_runs_the_readmes_test_command():
    (command,) = [line for line in PAGES["README.md"].splitlines() if "pytest" in line]
    assert command in (ROOT / ".ci/run").read_text()
