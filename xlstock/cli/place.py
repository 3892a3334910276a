"""`xlstock place`: place an order workbook's Buy lines, in a copy of it."""

import argparse
from dataclasses import replace
from pathlib import Path

from xlstock import files
from xlstock.errors import XlstockError
from xlstock.lists.own_sheets import TOP_ROWS, is_ours, sheet_name
from xlstock.lists.sources.opening import Source, open_source
from xlstock.reports.ordering.purchase_orders import latest_orders
from xlstock.runs.placing import Placed, desk_of, place_orders, save_purchase_orders
from xlstock.xlsx.grafting import with_sheets

SUFFIXES = ".xlsx", ".xlsm"


def _with_placed(data: bytes, source: Source, placed: Placed) -> bytes:
    pages = {page.name: page for page in source.pages}

    def wrote(sheet: str) -> bool:
        return is_ours(sheet, pages[sheet].read().rows[:TOP_ROWS])

    with files.parsing():
        layouts = [replace(each, name=sheet_name(each.name, list(pages), wrote)) for each in placed.layouts]
        return with_sheets(data, layouts, placed.numbers) if layouts else data


def run(args: argparse.Namespace) -> int:
    book: Path = args.book
    if book.suffix.lower() not in SUFFIXES:
        raise XlstockError(f"{book.name}: give the order workbook, saved as .xlsx")
    target = args.output or files.free_name(Path(f"{book.stem}-placed{book.suffix}"))
    files.check_target(target, [book], args.overwrite, (book.suffix.lower(),))
    typed = {"firm": args.firm, "address": args.address, "deliver-to": args.deliver_to}
    with files.about(book):
        source = open_source(book, None)
        desk = desk_of(source, {flag: [value] for flag, value in typed.items() if value})
        placed = place_orders(desk, args.supplier)
        data = _with_placed(files.read_bytes(book), source, placed)
    with files.whole_or_nothing(target) as draft:
        draft.write_bytes(data)
    if source.is_open:
        print(f"Check: {book.name} is open elsewhere, so this is its last saved state.")
    print(f"{placed.message}\nWrote {target}. From now on use that one, to place more or with new files.")
    if args.csv and latest_orders(desk.ledger):
        print(*(f"Wrote {path}" for path in save_purchase_orders(desk, args.csv)), sep="\n")
    return 0
