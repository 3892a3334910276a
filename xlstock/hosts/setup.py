"""Installing, removing and checking the add-ins."""

import json
import os
import subprocess
import sys
import tempfile
import zipfile
from importlib import metadata
from pathlib import Path

from xlstock import __version__
from xlstock.errors import XlstockError
from xlstock.files import parsing, whole_or_nothing
from xlstock.hosts.calc import addin as calc
from xlstock.hosts.calc import unopkg
from xlstock.hosts.excel import addin as excel

PATIENCE = 60
STORE_PYTHON = (
    "this Python comes from the Microsoft Store, and writes to a private folder that Excel does not see; "
    "install Python from python.org, and xlstock in that"
)


def _is_from_the_installer() -> bool:
    return Path(sys.executable).with_name("LICENCES.txt").exists()


def _install_again(host: str) -> str:
    return (
        "Run the installer again." if host == "excel" and _is_from_the_installer() else f'Run "xlstock install {host}".'
    )


def _restoring_xlwings(python: str) -> str:
    if _is_from_the_installer():
        return "run the installer again"
    return f'run "{python}" -m pip install --force-reinstall --no-deps xlwings=={metadata.version("xlwings")}'


def _blockers() -> list[str]:
    """What keeps any add-in that this Python builds from working in Excel."""
    found = [STORE_PYTHON] * any("windowsapps" in path.lower() for path in (sys.base_prefix, sys.executable))
    xlwings = metadata.distribution("xlwings")
    # Its list of files leaves out, in later Pythons, those that are missing.
    paths = (
        Path(str(xlwings.locate_file(line.partition(",")[0])))
        for line in (xlwings.read_text("RECORD") or "").splitlines()
    )
    if lost := [path.name for path in paths if path.suffix in (".dll", ".xlam") and not path.exists()]:
        found.append(
            f"xlwings has lost {', '.join(lost)}, which antivirus programs sometimes quarantine; have it "
            f"allowed, and {_restoring_xlwings(sys.executable)}"
        )
    return found


def _as_excel_can_name(python: str) -> str:
    """xlwings' dll and its command line go through the code page, so a path with other letters needs its short form."""
    if os.name != "nt":
        return python
    import win32api

    for path in (python, win32api.GetShortPathName(python)):
        if path.encode("mbcs", "replace").decode("mbcs") == path:
            return path
    raise XlstockError(
        f"Excel cannot start {python}, for the letters in its path; install xlstock in a folder such as C:\\xlstock"
    )


def _start_problems(addin: Path) -> list[str]:
    """From really starting Python as the add-in does. The server inherits the output, so a pipe would never close."""
    with tempfile.TemporaryFile() as said:
        try:
            probe = [sys.executable, "-m", "xlstock.hosts.excel.probe", str(addin)]
            code = subprocess.run(probe, stdin=subprocess.PIPE, stdout=said, stderr=said, timeout=PATIENCE).returncode
        except subprocess.TimeoutExpired:
            return [f"The add-in cannot start Python: no answer came in {PATIENCE} seconds."]
        said.seek(0)
        return [f"The add-in cannot start Python: {said.read(600).decode(errors='replace').strip()}"] * bool(code)


def excel_folder() -> Path | None:
    """Excel loads every add-in in this folder when it starts."""
    return Path(os.environ["APPDATA"], "Microsoft", "Excel", "XLSTART") if sys.platform == "win32" else None


def install(host: str, folder: Path | None) -> str:
    if host == "calc" and folder is None:
        with tempfile.TemporaryDirectory() as scratch:
            calc.build(built := Path(scratch, calc.NAME), sys.executable)
            unopkg.change("add", "--force", str(built))
        return "Installed in LibreOffice. Restart Calc and press Self-test on the xlstock toolbar."
    if host == "excel" and (blockers := _blockers()):
        raise XlstockError(blockers[0])
    builder = excel if host == "excel" else calc
    place = folder or excel_folder()
    if place is None:
        raise XlstockError(
            'Excel runs Python add-ins only on Windows; use "xlstock new portable", or build one with --to DIR'
        )
    try:
        place.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise XlstockError(f"{place} cannot be made a folder ({error.strerror})") from None
    with whole_or_nothing(place / builder.NAME) as draft:
        builder.build(draft, _as_excel_can_name(sys.executable) if host == "excel" else sys.executable)
    return f"Wrote {place / builder.NAME}" + (
        "" if folder else ". Restart Excel and press Self-test on the xlstock tab."
    )


def uninstall(host: str | None, folder: Path | None) -> str:
    removed = []
    for name, place, file in (("excel", folder or excel_folder(), excel.NAME), ("calc", folder, calc.NAME)):
        if host in (None, name) and place and (place / file).exists():
            try:
                (place / file).unlink()
            except OSError as error:
                raise XlstockError(
                    f"{place / file} cannot be removed ({error.strerror}); close Excel and try again"
                ) from None
            removed.append(str(place / file))
    if host != "excel" and folder is None and unopkg.installed():
        unopkg.change("remove", calc.IDENTIFIER)
        removed.append("the LibreOffice extension")
    return f"Removed {' and '.join(removed)}." if removed else "Nothing was installed."


def _pin_problems(host: str, python: str, version: str) -> list[str]:
    again = _install_again(host)
    if not Path(python).exists():
        return [f"Its Python has moved or been removed: there is no {python}. {again}"]
    if not Path(python).parent.samefile(Path(sys.executable).parent):
        return [f"It uses {python}, and this xlstock runs in {sys.executable}. {again}"]
    return [f"It was built by xlstock {version}, and {__version__} is installed. {again}"] * (version != __version__)


def _excel_problems(path: Path) -> list[str]:
    with parsing():
        pin = excel.read_pin(path)
    problems = [f"{cause[0].upper()}{cause[1:]}." for cause in _blockers()] + _pin_problems(
        "excel", pin.python, pin.xlstock
    )
    if "cmd.exe" in pin.command:
        return [*problems, f"It was built by an earlier xlstock. {_install_again('excel')}"]
    xlwings = metadata.version("xlwings")
    if pin.xlwings != xlwings:
        return [
            *problems,
            f"It was built for xlwings {pin.xlwings}, and {xlwings} is installed. {_install_again('excel')}",
        ]
    dll = f"xlwings64-{xlwings}.dll"
    if Path(pin.python).exists() and not any((folder / dll).exists() for folder in Path(pin.python).parents[:2]):
        cure = _restoring_xlwings(pin.python)
        problems.append(f"{dll} is missing beside its Python and one folder up. To restore it, {cure}")
    elif os.name == "nt" and Path(pin.python).exists():
        problems += _start_problems(path)
    return problems


def _calc_problems(folder: Path | None) -> list[str] | None:
    if folder is None:
        pin = unopkg.installed()
        return _pin_problems("calc", *pin) if pin else None
    if not (folder / calc.NAME).exists():
        return None
    with parsing(), zipfile.ZipFile(folder / calc.NAME) as package:
        settings = json.loads(package.read("xlstock.json"))
    return _pin_problems("calc", settings["python"], settings["version"])


def doctor(folder: Path | None) -> tuple[list[str], bool]:
    """What was found, and whether nothing is wrong."""
    place = folder or excel_folder()
    checks = {
        "excel": lambda: _excel_problems(place / excel.NAME) if place and (place / excel.NAME).exists() else None,
        "calc": lambda: _calc_problems(folder),
    }
    lines = [f"xlstock {__version__}, xlwings {metadata.version('xlwings')}, in {sys.executable}"]
    healthy = True
    for host, check in checks.items():
        try:
            problems = check()
        except XlstockError as error:
            problems = [f"The add-in cannot be used: {error}. {_install_again(host)}"]
        absent = [f"Not installed. {_install_again(host)}"]
        lines += [
            f"{host.capitalize()}: {line}" for line in (absent if problems is None else problems or ["In order."])
        ]
        healthy &= not problems
    return lines, healthy
