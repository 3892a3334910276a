"""What the ribbon's and the toolbar's buttons do, written once for every host. Each gives the message to show."""

import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from xlstock import functions
from xlstock.errors import XlstockError
from xlstock.functions.sheet import NO_ERROR
from xlstock.hosts import list_commands, order_commands
from xlstock.hosts.host import Host
from xlstock.runs.set_up.wording import as_a_sentence
from xlstock.templates import PURPOSES, SHEETS, workbook
from xlstock.templates.formulas import Unsupported, calculate, calls_in
from xlstock.templates.help import help_workbook
from xlstock.templates.refresh import refresh

TEMPLATE_NAMES = tuple(PURPOSES)


def _open(host: Host, name: str, data: bytes) -> str:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        (path := Path(folder, f"{name}.xlsx")).write_bytes(data)
        host.open_copy(str(path))
    return ""


def new_from_template(host: Host, name: str) -> str:
    return _open(host, name, workbook(name))


def refresh_tables(host: Host, _: str) -> str:
    outcome = refresh(host, SHEETS)
    return str(outcome) if outcome.problems else ""


def _gives_several(formula: str, look_up: Callable[[str], Any]) -> bool:
    """For a call whose arguments can be calculated. The calculator refuses an answer of several cells."""
    try:
        calculate(formula, look_up)
    except Unsupported:
        return True
    return False


def explain_error(host: Host, _: str) -> str:
    def look_up(reference: str) -> Any:
        if (rows := host.look_up(reference)) is None:
            raise Unsupported
        return rows if len(rows) * len(rows[0]) > 1 else rows[0][0]

    calls = calls_in(host.active_formula())
    if not calls:
        return "Select a cell whose formula calls an xlstock function, then press Explain error."
    for name, arguments in calls:
        asking = f'={functions.WHY}("{name}",{arguments})'
        try:
            reason = calculate(asking, look_up)
        except Unsupported:
            return f"For the reason, put this in an empty cell of this sheet:\n{asking}"
        if reason != NO_ERROR:
            return f"{name}: {reason}."
    name, arguments = calls[-1]
    if not host.active_is_array() and _gives_several(f"={name}({arguments})", look_up):
        return (
            "Its answer has several cells, and only the first shows. Select a range, "
            "and enter it with Ctrl+Shift+Enter."
        )
    return "These arguments give an answer. If the cell still shows an error, recalculate it, then press Self-test."


def show_help(host: Host, _: str) -> str:
    return _open(host, "xlstock help", help_workbook({command.label: command.tip for command in COMMANDS.values()}))


def self_test(host: Host, _: str) -> str:
    return new_from_template(host, "self-test")


@dataclass(frozen=True)
class Command:
    label: str
    tip: str
    run: Callable[[Host, str], str]
    excel_icon: str


COMMANDS = {
    "order": Command(
        "Order now",
        "Say what to order today, from this workbook's sales, stock and open orders. The first press shows how "
        "they are read.",
        order_commands.order_now,
        "CalculateNow",
    ),
    "place": Command(
        "Place orders",
        "Number the lines that the Buy sheet shows, remember them, and make a purchase order for each supplier.",
        order_commands.place_orders,
        "MailMergeStartMailMergeMenu",
    ),
    "why": Command(
        "Why this number?",
        "Show how the selected article's order comes about.",
        list_commands.why_this_number,
        "TracePrecedents",
    ),
    "buy_list": Command(
        "Buy list as CSV",
        "Save the lines that the Buy sheet shows beside this workbook, for another system.",
        order_commands.save_buy_list,
        "ExportTextFile",
    ),
    "orders_csv": Command(
        "Purchase orders as CSV",
        "Save each of the latest purchase orders in a folder beside this workbook.",
        order_commands.save_purchase_orders,
        "ExportTextFile",
    ),
    "backtest": Command(
        "Would it have worked?",
        "Replay your own history, and compare the service that was promised with what it would have been.",
        order_commands.backtest,
        "WhatIfAnalysisMenu",
    ),
    "plan": Command(
        "Plan this sheet",
        "Give a standing level for each article listed here.",
        list_commands.plan_this_sheet,
        "CalculateSheet",
    ),
    "new": Command(
        "New from template", "Open a workbook for one decision, filled with an example.", new_from_template, "FileNew"
    ),
    "refresh": Command(
        "Refresh tables", "Recompute every decision table in this workbook.", refresh_tables, "RefreshAll"
    ),
    "explain": Command(
        "Explain error", "Say why the selected cell's formula gives an error.", explain_error, "ErrorChecking"
    ),
    "help": Command("Help", "List every function with its arguments.", show_help, "Help"),
    "self_test": Command(
        "Self-test", "Call every function from a cell, and show pass or fail.", self_test, "AcceptInvitation"
    ),
}


def run(host: Host, command: str, argument: str = "") -> str:
    """The message for the user, or "" if the result speaks for itself."""
    try:
        return COMMANDS[command].run(host, argument)
    except XlstockError as error:
        return as_a_sentence(str(error))
