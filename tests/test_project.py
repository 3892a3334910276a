import ast
import os
import re
import subprocess
import sys
import zipfile

from tests.books import ROOT

LAYERS = [
    *("errors", "arrays", "findings", "files", "progress", "threads"),
    *("xlsx", "laws", "forecast", "models", "functions", "udfs"),
    *("lists", "planner", "memory", "reports", "runs", "templates", "hosts", "cli", "generate"),
]
SOURCES = {
    path.relative_to(ROOT / "xlstock"): path.read_text(encoding="utf-8") for path in (ROOT / "xlstock").rglob("*.py")
}


def test_imports_point_up_the_layers():
    for path, source in SOURCES.items():
        own = path.parts[0].removesuffix(".py")
        for used in re.findall(r"(?m)^\s*from xlstock(?:\.| import )([a-z]\w+)", source):
            assert own.startswith("__") or LAYERS.index(used) <= LAYERS.index(own), path


def test_the_planner_sees_no_cell_of_a_list():
    typed = {"articles", "remarks", "roles", "calendar", "diary", "cells.units"}
    for path, source in SOURCES.items():
        assert path.parts[0] != "planner" or set(re.findall(r"from xlstock\.lists\.([\w.]+)", source)) <= typed, path


def test_one_assignment_a_line():
    for path, source in SOURCES.items():
        for node in ast.walk(ast.parse(source)):
            several = isinstance(node, ast.Assign) and isinstance(node.targets[0], ast.Tuple)
            assert not (several and isinstance(node.value, ast.Tuple)), f"{path}:{node.lineno}"


def test_the_wheel_works_outside_the_checkout(tmp_path):
    subprocess.run([sys.executable, "-m", "build", "-wn", "-o", tmp_path, ROOT], check=True, capture_output=True)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(site := tmp_path / "site")

    def run(*arguments):
        env = os.environ | {"PYTHONPATH": str(site)}
        return subprocess.run(
            [sys.executable, *arguments], cwd=tmp_path, env=env, check=True, capture_output=True, text=True
        ).stdout

    assert run("-c", "import xlstock; print(xlstock.__file__)").startswith(str(site))
    for command in ("plan --example", "new periodic", "install excel --to .", "install calc --to ."):
        assert "Wrote " in run("-m", "xlstock", *command.split())


def test_a_first_cell_loads_no_further_heavy_library():
    code = (
        "import sys, xlwings, scipy.special; before = set(sys.modules)\n"
        "from xlstock import udfs; udfs.GSTOCK(1); print(*set(sys.modules) - before)"
    )
    loaded = subprocess.run([sys.executable, "-c", code], check=True, capture_output=True, text=True).stdout.split()
    assert "xlstock.udfs" in loaded
    assert not {"scipy.stats", "scipy.optimize", "scipy.linalg", "openpyxl", "xlsxwriter"} & set(loaded)


def test_a_run_from_csv_to_csv_loads_no_workbook_library(tmp_path):
    code = "import sys; from xlstock.cli import main; main(['order', '--example', '-o', 'o.csv']); print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True, capture_output=True, text=True)
    assert not {"openpyxl", "xlsxwriter"} & set(done.stdout.split())
