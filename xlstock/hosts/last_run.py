"""Keeping a run's decision in the user's own cache folder, so that Why needs no second run.

The workbook has only the file's name, as a defined name of the sheet that the run drew. So no workbook can choose what
is loaded, and one that is opened on another machine finds nothing.
"""

import pickle
import re
import secrets
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from xlstock import __version__
from xlstock.errors import XlstockError
from xlstock.files import cache_folder, whole_or_nothing
from xlstock.hosts import workbook
from xlstock.hosts.host import Host
from xlstock.planner.ordering.order import Order
from xlstock.planner.standing.plan import Plan

NAME = "xlstock_run_"
MOST_KEPT = 6


def _folder() -> Path:
    return cache_folder() / "runs"


def _path(token: str) -> Path:
    """Another release could not read it, so its version is its format's."""
    return _folder() / f"{token}-{__version__}.pickle"


def keep(host: Host, sheet: str, decision: Order | Plan) -> None:
    """A cache that cannot be written only makes Why slower."""
    token = secrets.token_hex(12)
    workbook.define_alone(host, sheet, NAME, NAME + token)
    articles = replace(decision.articles, user_columns=[])
    decision = (
        replace(decision, articles=articles, listed=articles)
        if isinstance(decision, Order)
        else replace(decision, articles=articles)
    )
    with suppress(OSError, XlstockError):
        _folder().mkdir(0o700, parents=True, exist_ok=True)
        with whole_or_nothing(_path(token)) as draft:
            draft.write_bytes(pickle.dumps(decision, pickle.HIGHEST_PROTOCOL))
        for old in sorted(_folder().glob("*.pickle"), key=lambda path: -path.stat().st_mtime)[MOST_KEPT:]:
            old.unlink()


def kept(host: Host, sheet: str) -> Order | Plan | None:
    for name in workbook.names_starting(host, sheet, NAME) if sheet in host.sheets() else ():
        if re.fullmatch(r"[0-9a-f]+", token := name.removeprefix(NAME)):
            with suppress(OSError, pickle.UnpicklingError, EOFError, AttributeError, ImportError):
                return pickle.loads(_path(token).read_bytes())
    return None
