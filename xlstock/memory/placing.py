"""Placing the lines of Buy as they stand: numbering them by supplier, and entering them in the ledger."""

from dataclasses import dataclass, field, replace

from xlstock.errors import XlstockError
from xlstock.findings import named
from xlstock.lists.cells.text import folded, is_blank, shown
from xlstock.memory.cells import amount_in, are_alike, as_date, day_in
from xlstock.memory.entries import day_of
from xlstock.memory.ledger import Ledger, Origin, PlacedLine, Status, Trail, fields_in
from xlstock.memory.worked_table import Line, WorkedTable

# What the sentence atop Buy starts with once a later run has failed.
OLD = "Old:"


@dataclass
class Placing:
    """`numbers` has the order number of each row of Buy that is placed, now or earlier. `new` and `amended` are the
    purchase orders that are to be sent. `refused` says what is wrong with each line that could not be placed, and
    `doubts` what is odd about those that were.
    """

    day: int
    numbers: dict[int, str] = field(default_factory=dict)
    new: list[PlacedLine] = field(default_factory=list)
    amended: list[str] = field(default_factory=list)
    hidden: int = 0
    refused: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)


def check_is_not_old(buy: WorkedTable) -> None:
    if any(shown(cell).startswith(OLD) for row in buy.rows[: buy.header] for cell in row):
        raise XlstockError("Buy is from before the last press of Order now, which stopped; put that right first")


def check_is_current(buy: WorkedTable | None) -> WorkedTable:
    if buy is None or not buy.record.get("stamp") or not buy.places.keys() >= {"article", "order"}:
        raise XlstockError(
            "there is no Buy sheet of this release with its columns; press Order now, or run xlstock order"
        )
    check_is_not_old(buy)
    return buy


def _fault(buy: WorkedTable, line: Line) -> str:
    def cell(name: str) -> str:
        return shown(buy.cell(line.row, name))

    if not line.written:
        return "it was added by hand; press Order now to give it its supplier, cost and date"
    if amount_in(buy.cell(line.row, "order")) is None:
        return f'its order is "{cell("order")}"; it must be a number of 0 or more'
    if cell("unit_cost") and amount_in(buy.cell(line.row, "unit_cost")) is None:
        return f'its unit cost is "{cell("unit_cost")}", which is no number'
    is_moved = line.written.get("supplier") and buy.was_changed(line, "supplier")
    if is_moved and not (buy.was_changed(line, "unit_cost") or buy.was_changed(line, "arrives")):
        return f"its cost and its date are still those of {line.written['supplier']}; type the new supplier's"
    if cell("arrives") and not day_in(buy.cell(line.row, "arrives")):
        return f'it arrives "{cell("arrives")}"; type a date such as 2026-01-31'
    if cell("arrives") and (day_in(buy.cell(line.row, "arrives")) or 0) < (day_of(buy) or 0):
        return "its day of arrival has passed"
    return "" if cell("arrives") else "it has no date of arrival; type one, or give the period on the Set-up sheet"


def _currency(buy: WorkedTable, line: Line, usual: Line) -> str:
    """`usual` is a line that we wrote for its supplier."""
    return shown(
        buy.cell(line.row, "currency") if buy.was_changed(line, "currency") else usual.written.get("own_currency", "")
    )


def _placed_line(buy: WorkedTable, line: Line, day: int, usual: Line | None) -> PlacedLine:
    """Another supplier has neither the first one's code nor its unit. Its address is that of its `usual` lines."""
    origin = replace(Origin(**fields_in(line.written.get("origin"), Origin)), stamp=buy.record["stamp"], day=day)
    supplier = shown(buy.cell(line.row, "supplier"))
    if buy.was_changed(line, "supplier"):
        supplier = usual.written["supplier"] if usual else supplier
        address = usual.written.get("origin", {}).get("address", "") if usual else ""
        origin = replace(origin, code="", unit=origin.own_unit, size=1.0, address=address)
    cells = {name: buy.cell(line.row, name) for name in ("name", "unit_cost")}
    cells |= {
        "supplier": supplier,
        "currency": _currency(buy, line, usual if usual and buy.was_changed(line, "supplier") else line),
        "ordered_on": as_date(day_in(buy.cell(line.row, "order_on")) or day),
        "quantity": amount_in(buy.cell(line.row, "order")),
        "due": as_date(day_in(buy.cell(line.row, "arrives")) or day),
        "status": str(Status.PLACED),
    }
    return PlacedLine(line.key, cells, origin)


def _doubt(buy: WorkedTable, line: Line, placed: PlacedLine) -> str:
    ours = amount_in(line.written.get("order", "")) or 0.0
    step = amount_in(line.written.get("pack_size", "")) or float(ours % 1 == 0)
    if buy.was_changed(line, "supplier") and not placed.origin.address:
        return f'is on an order to "{placed.text("supplier")}", whose address is not known'
    if step and round(placed.quantity / step, 6) % 1:
        steps = "units" if step == 1 else f"packs of {step:g}"
        return f"is ordered as {placed.quantity:,.10g}, which is no whole number of {steps}"
    return "has a price of 0" * (placed.unit_cost == 0)


def _chosen(buy: WorkedTable, supplier: str | None) -> list[Line]:
    if supplier is None:
        return buy.lines
    names = {line.row: shown(buy.cell(line.row, "supplier")) for line in buy.lines}
    if folded(supplier) not in map(folded, names.values()):
        raise XlstockError(f'Buy has no line for "{supplier}"; it has {named(sorted(set(names.values()) - {""}), 10)}')
    return [line for line in buy.lines if folded(names[line.row]) == folded(supplier)]


def _amend(ledger: Ledger, placing: Placing) -> None:
    """A line whose quantity, cost or date has been changed on Placed, or that is cancelled, is sent again."""
    for line in ledger.lines:
        sent = line.trail.sent
        if line.fault:
            placing.refused.append(f"{line.key.article}: {line.fault}")
        elif sent and line.status is not Status.RECEIVED and not all(map(are_alike, line.terms, sent)):
            line.trail.was = sent
            line.trail.sent = line.terms
            placing.amended += [line.number] * (line.number not in placing.amended)
    for line in ledger.lines:
        if line.number in placing.amended:
            line.trail.issued = placing.day


def place(buy: WorkedTable, ledger: Ledger, supplier: str | None = None) -> Placing:
    """A line that a filter hides is left, unless its `supplier` is asked for. No line is placed twice."""
    placing = Placing(day_of(buy) or 0)
    _amend(ledger, placing)
    placed = ledger.by_source()
    by_supplier = {folded(line.written["supplier"]): line for line in buy.lines if "supplier" in line.written}
    numbers: dict[tuple[str, ...], str] = {}
    for line in _chosen(buy, supplier):
        order = buy.cell(line.row, "order")
        if earlier := placed.get((buy.record["stamp"], line.key)):
            if any(earlier is each for each in placing.new):
                placing.refused.append(f"{line.key.article}: it is on Buy twice, and only the first line is placed")
                continue
            placing.numbers[line.row] = earlier.number
            if amount_in(order) not in earlier.quantities:
                placing.refused.append(f"{line.key.article}: it is placed as {earlier.number}; change it on Placed")
        elif is_blank(order) or amount_in(order) == 0 or not is_blank(buy.cell(line.row, "placed_as")):
            continue
        elif supplier is None and line.row in buy.look.hidden_rows:
            placing.hidden += 1
        elif fault := _fault(buy, line):
            placing.refused.append(f"{line.key.article}: {fault}")
        else:
            new = _placed_line(buy, line, placing.day, by_supplier.get(folded(buy.cell(line.row, "supplier"))))
            party = tuple(folded(new.text(name)) for name in ("supplier", "currency", "ordered_on"))
            numbers[party] = numbers.get(party) or ledger.next_number()
            new.cells["order_no"] = placing.numbers[line.row] = numbers[party]
            new.trail = Trail(sent=new.terms, issued=placing.day)
            placed[buy.record["stamp"], line.key] = new
            placing.new.append(new)
            if doubt := _doubt(buy, line, new):
                placing.doubts.append(f"{line.key.article} {doubt}")
    ledger.lines += placing.new
    return placing
