"""Opening a user's file, and writing ours without harming any."""

import ctypes
import os
import stat
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from xlstock.errors import XlstockError

MOST_BYTES = 600_000_000


def read_bytes(path: Path) -> bytes:
    if path.name.startswith("~$"):
        raise XlstockError(f"it is Excel's lock file; use {path.name[2:]}")
    try:
        if path.stat().st_size > MOST_BYTES:
            raise XlstockError(f"it is larger than {MOST_BYTES // 10**6} MB, which is the most")
        data = path.read_bytes()
    except PermissionError:
        raise XlstockError(
            "it is locked or not yours to read; if it is open in Excel, close it and try again"
        ) from None
    except OSError as error:
        raise XlstockError(
            "there is no such file" if isinstance(error, FileNotFoundError) else str(error.strerror)
        ) from None
    if not data.strip():
        raise XlstockError("it is empty")
    return data


@contextmanager
def about(path: Path) -> Iterator[None]:
    """Put the file's name before any complaint about it."""
    try:
        yield
    except XlstockError as error:
        error.args = (f"{path.name}: {error}",)
        raise


@contextmanager
def parsing() -> Iterator[None]:
    """The parsers of damaged workbooks raise errors of every kind."""
    try:
        yield
    except (XlstockError, MemoryError):
        raise
    except Exception as error:
        reason = " ".join(str(error).split())[:80]
        raise XlstockError(f"it is damaged, or not a workbook that can be read ({reason})") from error


def cache_folder() -> Path:
    """The user's own, for what can be made or fetched again."""
    root = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    return Path(root or Path.home() / ".cache", "xlstock")


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise XlstockError(f"the folder {folder} could not be made ({error.strerror})") from None


def free_name(path: Path) -> Path:
    """That path, or the first numbered one like it that is not taken."""
    number = 1
    free = path
    while free.exists():
        number += 1
        free = path.with_stem(f"{path.stem}-{number}")
    return free


def check_is_not_among(target: Path, inputs: Sequence[Path]) -> None:
    if target.exists() and any(source.exists() and target.samefile(source) for source in inputs):
        raise XlstockError(f"{target.name} is the input, which is never changed; choose another output")


def check_target(target: Path, inputs: Sequence[Path], overwrite: bool, suffixes: tuple[str, ...]) -> None:
    if target.suffix.lower() not in suffixes:
        raise XlstockError(f"{target.name}: the output's name must end in {' or '.join(suffixes)}")
    if not target.parent.is_dir():
        raise XlstockError(f"{target}: there is no such folder")
    check_is_not_among(target, inputs)
    if target.exists() and target.stat().st_size and not overwrite:
        raise XlstockError(f"{target.name} exists; choose another name, or add --overwrite")


def _take_the_place_of(target: Path, draft: Path) -> None:
    """Replace a file, so that no more people can read it than before."""
    if sys.platform == "win32":
        # Unlike a rename, this keeps the file's access list.
        if not ctypes.windll.kernel32.ReplaceFileW(str(target.absolute()), str(draft.absolute()), None, 0, None, None):
            raise ctypes.WinError()
        return
    old = target.stat()
    mode = stat.S_IMODE(old.st_mode)
    try:
        os.chown(draft, old.st_uid if os.geteuid() == 0 else -1, old.st_gid)
    except OSError:
        mode &= ~stat.S_IRWXG
    # Some shared drives keep no permissions, and refuse to set any.
    with suppress(OSError):
        draft.chmod(mode)
    draft.replace(target)


@contextmanager
def whole_or_nothing(target: Path) -> Iterator[Path]:
    """A draft to write to, which becomes the target only once it is complete. A link stays a link."""
    real = Path(os.path.realpath(target)) if target.is_symlink() else target
    draft = real.with_name(f".{real.stem}.{os.getpid()}.part")
    try:
        draft.touch(0o600 if real.is_file() else 0o666)
        yield draft
        if real.is_file():
            _take_the_place_of(real, draft)
        else:
            draft.replace(real)
    except OSError as error:
        advice = "; if it is open in Excel, close it" if isinstance(error, PermissionError) else ""
        raise XlstockError(f"{target.name} could not be written ({error.strerror}){advice}") from None
    finally:
        if draft.exists():
            draft.unlink()
