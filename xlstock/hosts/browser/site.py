"""Building the site: a folder that any static host can serve as it is.

Every file but index.html has its contents' hash in its path. So a browser may keep it for good, and never mixes two
releases.
"""

import gzip
import hashlib
import json
from collections.abc import Mapping
from pathlib import Path
from string import Template

from xlstock import __version__, files
from xlstock.errors import XlstockError
from xlstock.hosts.browser.bundles import archives
from xlstock.hosts.browser.runtime import VERSION, Runtime

PAGE = Path(__file__).with_name("page")
INDEX = "index.html"
WORKER = "worker.js"
# It is in the index of every site that we have built.
MARK = b'<meta name="generator" content="xlstock'


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


def site_files(runtime: Runtime) -> dict[str, bytes]:
    """By their paths, with the index last. The large ones are compressed here, since not every host would do it."""
    contents: dict[str, bytes] = {}
    assets = {}
    for name, data in (runtime.core | archives(runtime.wheels) | {WORKER: (PAGE / WORKER).read_bytes()}).items():
        # A host would take .gz for a compression of its own, which the browser then undoes unasked.
        path = f"assets/{name}-{_digest(data)}.bin"
        contents[path] = gzip.compress(data, 6, mtime=0)
        assets[name] = {"path": path, "size": len(contents[path])}
    parts = sorted(path for path in PAGE.iterdir() if path.suffix in (".js", ".css") and path.name != WORKER)
    folder = f"assets/page-{_digest(b''.join(path.read_bytes() for path in parts))}"
    contents |= {f"{folder}/{path.name}": path.read_bytes() for path in parts}
    index = Template((PAGE / INDEX).read_text(encoding="utf-8"))
    filled = index.substitute(version=__version__, pyodide=VERSION, folder=folder, assets=json.dumps(assets))
    return contents | {INDEX: filled.encode()}


def check_folder(folder: Path) -> None:
    """A site of ours is brought up to date. No other file is replaced."""
    if folder.exists() and not folder.is_dir():
        raise XlstockError(f"{folder} is a file; name a folder")
    index = folder / INDEX
    if index.exists() and not (index.is_file() and MARK in index.read_bytes()):
        raise XlstockError(f"{index} is not xlstock's, and is never replaced; choose another folder")


def write_site(contents: Mapping[str, bytes], folder: Path) -> None:
    check_folder(folder)
    for path, data in contents.items():
        files.make_folder((folder / path).parent)
        with files.whole_or_nothing(folder / path) as draft:
            draft.write_bytes(data)
