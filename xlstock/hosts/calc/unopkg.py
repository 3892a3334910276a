"""LibreOffice's extension manager."""

import os
import re
import shutil
import subprocess
from pathlib import Path
from urllib.parse import unquote

from xlstock.errors import XlstockError
from xlstock.hosts.calc.addin import IDENTIFIER, PINNED_TO


def find() -> str | None:
    office = shutil.which("soffice") or shutil.which("libreoffice")
    folders = [
        *([Path(office).resolve().parent] if office else []),
        Path(os.environ.get("PROGRAMFILES", "/opt"), "LibreOffice", "program"),
        Path("/Applications/LibreOffice.app/Contents/MacOS"),
    ]
    return shutil.which("unopkg") or shutil.which("unopkg", path=os.pathsep.join(map(str, folders)))


def _run(*arguments: str) -> subprocess.CompletedProcess[str]:
    if (program := find()) is None:
        raise XlstockError("LibreOffice was not found; install version 25.2 or later")
    # LibreOffice lets root manage extensions only for all users.
    shared = ["--shared"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    return subprocess.run(
        [program, *arguments, *shared], capture_output=True, text=True, errors="replace", stdin=subprocess.DEVNULL
    )


def change(*arguments: str) -> None:
    if (done := _run(*arguments)).returncode:
        raise XlstockError(f"LibreOffice refused; close it and try again ({(done.stdout + done.stderr).strip()[:300]})")


def installed() -> tuple[str, str] | None:
    """The Python and the xlstock version that the installed extension was built for, if it is installed."""
    listing = _run("list").stdout if find() else ""
    found = re.search(rf"Identifier: {IDENTIFIER}\s+Version: (\S+).*?Description: {PINNED_TO}(\S+)", listing, re.DOTALL)
    return (unquote(found[2]), found[1]) if found else None
