"""The process, in xlstock's own Python, that answers the Calc extension over JSON lines on a pipe.

A request is {"call": name, "arguments": [...]} or {"command": name, "argument": text}, and its reply {"result": ...}.
While a command runs, the worker sends {"ask": method, "arguments": [...]} to work on the document.
"""

import importlib
import json
import re
import sys
from typing import Any

from xlstock import functions
from xlstock.errors import XlstockError

# In a formula's text: a string, or else a sheet's name before a dot, an add-in's prefix, or a separator.
_CALC_SYNTAX = re.compile(
    r""""[^"]*"|\$?('(?:[^']|'')*'|[^\W\d]\w*)\.(?=\$?[A-Z]{1,3}(?:\$?\d+\b(?!\()|:))|ORG\.XLSTOCK\.\w+\.|[;|]""",
    re.IGNORECASE,
)


# The same in Excel's syntax.
_EXCEL_SYNTAX = re.compile(r""""[^"]*"|('(?:[^']|'')*'|[^\W\d]\w*)!|[,;]""")


def _send(message: dict[str, Any]) -> None:
    print(json.dumps(message, default=str), flush=True)


def _ask(method: str, *arguments: Any) -> Any:
    _send({"ask": method, "arguments": arguments})
    reply = json.loads(sys.stdin.readline())
    if "failure" in reply:
        raise XlstockError(f"Calc refused ({reply['failure']}); is the sheet protected, or the document read-only")
    return reply["result"]


def excel_syntax(formula: str) -> str:
    def swap(found: re.Match[str]) -> str:
        return (
            f"{found[1]}!" if found[1] else found[0] if found[0][0] == '"' else {";": ",", "|": ";"}.get(found[0], "")
        )

    return _CALC_SYNTAX.sub(swap, formula.removeprefix("{").removesuffix("}") if formula.startswith("{") else formula)


def calc_syntax(formula: str) -> str:
    def swap(found: re.Match[str]) -> str:
        return f"${found[1]}." if found[1] and found[1] != "REF" else {",": ";", ";": "|"}.get(found[0], found[0])

    return _EXCEL_SYNTAX.sub(swap, formula)


class Calc:
    """A Host whose methods run in the extension."""

    def __getattr__(self, method: str) -> Any:
        return lambda *arguments: _ask(method, *arguments)

    def names(self, sheet: str) -> dict[str, Any]:
        from xlstock.xlsx.addresses import Area

        return {name: Area(*area) for name, area in _ask("names", sheet).items()}

    def used_area(self, sheet: str) -> Any:
        from xlstock.xlsx.addresses import Area

        return Area(*_ask("used_area", sheet))

    def formulas(self, sheet: str, area: Any) -> dict[tuple[int, int], str]:
        return {(row, column): excel_syntax(text) for row, column, text in _ask("formulas", sheet, area)}

    def adopt(self, sheet: str, formulas: Any) -> None:
        """Calc calculates them all."""

    def write_formula(self, sheet: str, cell: Any, text: str, value: str) -> None:
        _ask("write_formula", sheet, cell, calc_syntax(text.replace("_xlfn.", "")))

    def restore_formula(self, sheet: str, cell: Any, text: str) -> bool:
        self.write_formula(sheet, cell, text, "")
        return False

    def needs_a_sheet_for_choices(self) -> bool:
        return False

    def draw(self, layout: dict[str, Any]) -> list[str]:
        formulas = [(row, column, list(map(calc_syntax, texts))) for row, column, texts in layout["formulas"]]
        _ask("draw", layout | {"formulas": formulas})
        return []

    def active_formula(self) -> str:
        return excel_syntax(_ask("active_formula"))


def main() -> None:
    if "commands" in sys.argv:
        importlib.import_module("xlstock.hosts.commands")
    while line := sys.stdin.readline():
        request = json.loads(line)
        if "call" in request:
            _send({"result": functions.call(request["call"], request["arguments"])})
        else:
            from xlstock.hosts import commands

            _send({"result": commands.run(Calc(), request["command"], request["argument"])})


if __name__ == "__main__":
    main()
