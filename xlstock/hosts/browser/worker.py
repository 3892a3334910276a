"""What the page's worker calls: a request in JSON, and its answer. `page/messages.d.ts` describes both."""

import json
import math
import traceback
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from xlstock.errors import XlstockError
from xlstock.findings import counted
from xlstock.hosts.browser.dropped import ELSEWHERE
from xlstock.hosts.browser.session import Reply, Session
from xlstock.hosts.browser.sheet import Sheet
from xlstock.hosts.browser.view import Query, View, heading_of, text_of, view_of
from xlstock.lists.cells.text import is_blank, shown
from xlstock.lists.own_sheets import BUY, PLACED, TRANSFERS
from xlstock.memory.cells import amount_in
from xlstock.runs.set_up.wording import as_a_sentence
from xlstock.templates import PURPOSES

BUTTONS = frozenset(
    {"start_again", "check_room", "remove", "example", "new_template", "order", "place", "backtest"}
    | {"save", "save_purchase_orders", "save_buy_list", "save_example"}
)


@dataclass(frozen=True)
class _Page:
    show_progress: Callable[[str, bool], bool]


def _in_words(values: list[float]) -> str:
    """Some lines, with their total if each has a value."""
    return counted(len(values), "line") + f", {sum(values):,.2f}" * (sum(values) > 0)


class Worker:
    def __init__(self, show_progress: Callable[[str, bool], bool]) -> None:
        self.session = Session(_Page(show_progress))
        # The contents of the files that the last answer names.
        self.downloads: list[bytes] = []

    def state(self) -> dict[str, object]:
        session = self.session
        return {
            "files": list(session.files),
            "sheets": list(session.sheets),
            "checks": session.book.checks,
            "has_orders": session.book.report is not None,
            "has_placed": PLACED in session.book.sheets,
            "is_saved": session.is_saved,
            "would_lose_work": session.has_work and not session.is_example,
            "templates": PURPOSES,
        }

    def view(self, **query: Any) -> View:
        return view_of(self.session.sheets[query["sheet"]], Query(**query))

    def why(self, sheet: str, row: int) -> View:
        layout = self.session.book.why(sheet, row)
        return view_of(Sheet.of(layout), Query(layout.name))

    def type(self, sheet: str, row: int, column: int, text: str, in_view: Sequence[int]) -> dict[str, object]:
        """Gives the heading and the rows in view as they now read."""
        self.session.type(sheet, row, column, text)
        typed_on = self.session.sheets[sheet]
        changed = [each for each in in_view if each == row or each not in typed_on.lines]
        columns = [place for place, width in enumerate(typed_on.layout.widths) if width]
        cells = [[each, place, text_of(typed_on, each, place)] for each in changed for place in columns]
        return {"heading": heading_of(typed_on), "cells": cells}

    def parties(self) -> list[tuple[str, str]]:
        """Whose lines can be placed, with those that wait; first everyone's, which has no name."""
        waiting: dict[str, list[float]] = defaultdict(list)
        for sheet in (self.session.book.sheets.get(name) for name in (BUY, TRANSFERS)):
            for row in sheet.lines if sheet and (table := sheet.table) else ():
                assert table
                if amount_in(table.cell(row, "order")) and is_blank(table.cell(row, "placed_as")):
                    party = shown(table.cell(row, "supplier" if table.sheet == BUY else "location"))
                    value = amount_in(table.cell(row, "our_value" if "our_value" in table.places else "order_value"))
                    waiting[party].append(0.0 if table.sheet != BUY else math.nan if value is None else value)
        everyone = [value for values in waiting.values() for value in values]
        named = [(name, f"{name}: {_in_words(values)}") for name, values in sorted(waiting.items()) if name]
        return [("", f"All: {_in_words(everyone)}" if everyone else "Any changes on Placed"), *named]

    def _result(self, call: str, arguments: dict[str, Any], contents: Sequence[bytes]) -> object:
        if call in ("view", "why", "type", "parties"):
            return getattr(self, call)(**arguments)
        reply = Reply()
        if call == "add":
            reply = self.session.add(arguments["names"], contents)
        elif call in BUTTONS:
            reply = getattr(self.session, call)(**arguments)
        self.downloads = [each.data for each in reply.downloads]
        return {"message": reply.message, "show": reply.show, "downloads": [each.name for each in reply.downloads]}

    def answer(self, request: str, contents: Sequence[bytes] = ()) -> str:
        """`contents` are those of dropped files. No failure ends the visit, which may hold unsaved orders."""
        asked = json.loads(request)
        self.downloads = []
        answer: dict[str, object]
        try:
            answer = {"result": self._result(asked["call"], asked["arguments"], contents)}
        except XlstockError as error:
            answer = {"error": as_a_sentence(str(error))}
        except MemoryError:
            answer = {"error": f"That is too large for this browser, which ran out of memory. {ELSEWHERE}."}
        except Exception as error:
            traceback.print_exc()
            answer = {"error": f"xlstock failed, through a fault of its own ({error!r}). Your work is still here."}
        return json.dumps(answer | {"state": self.state()}, default=vars)
