"""Pyodide's files: getting them once, and checking each against its hash whenever a site is built."""

import hashlib
import json
import subprocess
import sys
import tempfile
import urllib.request
from collections.abc import Callable
from dataclasses import dataclass
from http.client import HTTPException
from pathlib import Path

from xlstock import files
from xlstock.errors import XlstockError

VERSION = "314.0.3"
RELEASE = f"https://cdn.jsdelivr.net/pyodide/v{VERSION}/full/"
LOCK = "pyodide-lock.json"
# The lock file has the wheels' hashes, but not these.
HASHES = {
    LOCK: "c963d22858f6bcb8f41586a2142f03905ab370c88ea22a86a2736e95fac2a8f3",
    "pyodide.mjs": "5cfc46f5dcbaf2a16f26e2363f441873eb424762609cc03db00d6a2ace4d00e5",
    "pyodide.asm.mjs": "1a9775427ef6e8abaa7db88ece0515422d1886915ae5c9093776410c865dfd8d",
    "pyodide.asm.wasm": "e7f8fac36f8bf11085309cbc5c829b3ec3057c18bf1d73b05a6741612d63cdbf",
    "python_stdlib.zip": "444c770dfd75a32097fc0a7d5c1413fd3140601f49c3a1f2e9af0376fcd124b4",
}
LOCKED = "numpy", "scipy", "lxml"
# The release has an older calamine than we require, so this is its makers' own wheel.
CALAMINE = "python_calamine-0.11.0-cp314-cp314-pyemscripten_2026_0_wasm32.whl"
CALAMINE_HASH = "8cb9411f6507e603e0591ee763bd2fc7450e3ebd4f679bec089d89cdefad7e59"
WAIT_SECONDS = 60


@dataclass(frozen=True)
class Runtime:
    """The contents of the interpreter's files, and of the compiled libraries' wheels, by their names."""

    core: dict[str, bytes]
    wheels: dict[str, bytes]


def usual_folder() -> Path:
    return files.cache_folder() / f"pyodide-{VERSION}"


def _from_the_release(name: str) -> bytes:
    with urllib.request.urlopen(RELEASE + name, timeout=WAIT_SECONDS) as response:
        return response.read()


def _by_pip(name: str) -> bytes:
    package, version, python, _, platform = name.removesuffix(".whl").split("-")
    wanted = [f"{package}=={version}", "--platform", platform, "--python-version", python.removeprefix("cp")]
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "pip", "download", "--no-deps", "--only-binary=:all:", "-d", folder, *wanted]
        done = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
        if done.returncode:
            raise OSError(done.stderr.strip().rpartition("\n")[2])
        return Path(folder, name).read_bytes()


def _checked(path: Path, sha256: str, download: Callable[[str], bytes]) -> bytes:
    """The file, which is downloaded if it is not there. A download with the wrong hash is not kept."""
    is_there = path.is_file()
    try:
        data = path.read_bytes() if is_there else download(path.name)
    except (OSError, HTTPException) as error:
        raise XlstockError(
            f"{path.name} could not be {'read' if is_there else 'downloaded'} ({error}). Try again; or unpack Pyodide "
            f"{VERSION} into a folder, add {CALAMINE}, and name that folder with --pyodide"
        ) from None
    if hashlib.sha256(data).hexdigest() != sha256:
        which = f"{path} is damaged, or of another release; delete it" if is_there else f"{path.name} came damaged"
        raise XlstockError(f"{which}. It has not the hash that it has in Pyodide {VERSION}")
    if not is_there:
        files.make_folder(path.parent)
        with files.whole_or_nothing(path) as draft:
            draft.write_bytes(data)
    return data


def runtime_in(folder: Path) -> Runtime:
    """What the folder lacks is downloaded into it."""
    core = {name: _checked(folder / name, sha256, _from_the_release) for name, sha256 in HASHES.items()}
    lock = json.loads(core[LOCK])["packages"]
    wheels = {
        entry["file_name"]: _checked(folder / entry["file_name"], entry["sha256"], _from_the_release)
        for entry in (lock[name] for name in LOCKED)
    }
    return Runtime(core, wheels | {CALAMINE: _checked(folder / CALAMINE, CALAMINE_HASH, _by_pip)})
