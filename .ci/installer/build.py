"""Builds the Windows installer: an embedded Python, xlstock and its wheels in one .exe. It needs makensis."""

import argparse
import csv
import hashlib
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
from importlib import metadata
from pathlib import Path

import xlsxwriter

from xlstock import __version__
from xlstock.lists.examples import EXAMPLE_FIRM
from xlstock.lists.own_sheets import SIGNATURE, START_HERE
from xlstock.xlsx import look

CHECKOUT = Path(__file__).resolve().parents[2]
# pip goes by this machine in choosing what a package needs, so it would miss these.
ON_WINDOWS = "pywin32", "colorama", "tzdata"
# xlwings' PRO part is not free to pass on, and the others are of no use here.
LEFT_OUT = (
    "xlwings/pro",
    "xlwings*/**/LICENSE_PRO*",
    "xlwings/xlwingslib*",
    "pythonwin",
    "bin",
    "PyWin32.chm",
    "**/tests",
    "**/*.pyi",
    "**/*.lib",
)
PYTHON_PARTS = "Python, with OpenSSL (Apache License 2.0), libffi, bzip2 and SQLite (public domain)"
LICENCE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)
FIRST_STEPS = (
    "This made-up firm's sales, articles, open orders and suppliers are on the next sheets.",
    "1. On the xlstock tab, press Order now. It shows how it reads those sheets.",
    "2. Press Order now again. The sheet Buy then says what to order today.",
    "3. Select an article, and press Why this number.",
    "For your own firm, paste your exports into a new workbook, a sheet for each, and do the same.",
    'If there is no xlstock tab, close Excel, and run "Check xlstock" from the Start menu.',
)


def unpack_python(embeddable: Path, sha256: str, runtime: Path) -> str:
    """Gives its version, such as 3.13."""
    found = hashlib.sha256(embeddable.read_bytes()).hexdigest()
    if found != sha256.strip().lower():
        sys.exit(f"{embeddable} does not have the SHA-256 that was given")
    with zipfile.ZipFile(embeddable) as archive:
        for member in archive.infolist():
            if not member.is_dir():
                (runtime / Path(member.filename).name).write_bytes(archive.read(member))
    paths = next(runtime.glob("python3*._pth"), None)
    if paths is None:
        sys.exit(f"{embeddable} is no embeddable Python")
    paths.write_text(f"{paths.stem}.zip\n.\nLib\\site-packages\nimport site\n")
    return f"3.{paths.stem.removeprefix('python3')}"


def add_wheels(runtime: Path, version: str, wheels: Path) -> Path:
    """Gives the folder of packages."""

    def pip(*words: str | Path) -> None:
        subprocess.run([sys.executable, "-m", "pip", "-q", *words], check=True)

    packages = runtime / "Lib" / "site-packages"
    windows = "--platform", "win_amd64", "--python-version", version, "--only-binary", ":all:"
    pip("wheel", "--no-deps", "-w", wheels, CHECKOUT)
    pip("download", *windows, "-d", wheels, *wheels.glob("xlstock-*.whl"), *ON_WINDOWS)
    options = "--no-deps", "--no-compile", "--no-index", "--ignore-requires-python"
    pip("install", *windows, *options, "--target", packages, *wheels.glob("*.whl"))
    for library in packages.glob("xlwings*.dll"):
        library.rename(runtime / library.name)
    for path in [path for pattern in LEFT_OUT for path in packages.glob(pattern)]:
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink(missing_ok=True)
    _correct_records(packages)
    return packages


def _correct_records(packages: Path) -> None:
    """`xlstock doctor` misses any dll that a package's record lists. The path of this machine goes too."""
    for origin in packages.glob("*.dist-info/direct_url.json"):
        origin.unlink()
    for record in packages.glob("*.dist-info/RECORD"):
        lines = record.read_text(encoding="utf-8").splitlines()
        kept = (re.sub(r"^\.\./\.\./(?:\.\./)*", "../../", line) for line in lines)
        there = (line for line in kept if (packages / line.partition(",")[0]).exists())
        record.write_text("\n".join(there) + "\n", encoding="utf-8")


def write_licences(runtime: Path, packages: Path) -> None:
    texts = {PYTHON_PARTS: (runtime / "LICENSE.txt").read_text(encoding="utf-8")}
    contents = [PYTHON_PARTS]
    for package in sorted(metadata.distributions(path=[str(packages)]), key=lambda each: each.name.lower()):
        files = [file for file in package.files or () if LICENCE.search(file.name) and file.suffix != ".py"]
        if not files and package.name != "xlstock":
            sys.exit(f"{package.name} brings no licence text")
        contents.append(f"{package.name} {package.version}")
        for file in files:
            texts[f"{contents[-1]}: {file}"] = Path(str(file.locate())).read_text(encoding="utf-8", errors="replace")
    parts = ["\n".join(["This folder holds the following. xlwings' PRO part is not among them.", "", *contents])]
    parts += [f"{heading}\n\n{text}" for heading, text in texts.items()]
    (runtime / "LICENCES.txt").write_text(f"\n\n{'=' * 80}\n".join(parts), encoding="utf-8")


def write_example(target: Path) -> None:
    with xlsxwriter.Workbook(target, {"strings_to_numbers": True}) as book:
        start = book.add_worksheet(START_HERE)
        start.hide_gridlines(2)
        start.set_column(0, 0, 95)
        start.write(0, 0, "Your first order with xlstock", book.add_format(look.TITLE))
        start.write_column(2, 0, FIRST_STEPS)
        start.write(len(FIRST_STEPS) + 3, 0, SIGNATURE, book.add_format(look.REMARK))
        bold = book.add_format({"bold": True})
        for table in EXAMPLE_FIRM:
            sheet = book.add_worksheet(table.stem.replace("-", " ").capitalize())
            for number, row in enumerate(csv.reader(table.read_text(encoding="utf-8").splitlines())):
                sheet.write_row(number, 0, row, None if number else bold)
            sheet.freeze_panes(1, 1)
            sheet.autofit()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("embeddable", type=Path, help="python.org's embeddable zip for 64-bit Windows")
    parser.add_argument("--sha256", required=True, help="its hash, as python.org publishes it")
    parser.add_argument("--to", type=Path, default=CHECKOUT / "dist", help="the folder for the installer")
    parser.add_argument("--for-tests", action="store_true", help="pack it quickly, and name it as no release")
    args = parser.parse_args()
    if not shutil.which("makensis"):
        sys.exit("makensis was not found; install NSIS 3")
    args.to.mkdir(parents=True, exist_ok=True)
    target = args.to.resolve() / f"xlstock-{__version__}-{'for-tests' if args.for_tests else 'windows'}.exe"
    with tempfile.TemporaryDirectory() as scratch:
        (runtime := Path(scratch, "runtime")).mkdir()
        version = unpack_python(args.embeddable, args.sha256, runtime)
        write_licences(runtime, add_wheels(runtime, version, Path(scratch, "wheels")))
        write_example(runtime / "xlstock example.xlsx")
        compressor = "zlib" if args.for_tests else "/SOLID lzma"
        settings = {"VERSION": __version__, "RUNTIME": runtime, "TARGET": target, "COMPRESSOR": compressor}
        defined = [f"-D{name}={value}" for name, value in settings.items()]
        subprocess.run(["makensis", "-V2", "-WX", *defined, Path(__file__).with_name("xlstock.nsi")], check=True)
    print(f"Wrote {target} ({target.stat().st_size / 1e6:.0f} MB)")


if __name__ == "__main__":
    main()
