"""Placing the lines of Buy and Transfers as they stand: numbering them, and entering them in the ledger."""

from collections import defaultdict
from dataclasses import dataclass, field, replace

from xlstock.errors import XlstockError
from xlstock.findings import named
from xlstock.lists.cells.text import folded, is_blank, shown
from xlstock.memory.cells import amount_in, as_date, day_in
from xlstock.memory.entries import day_of
from xlstock.memory.keys import Key
from xlstock.memory.ledger import Ledger, Origin, PlacedLine, Status, Trail, fields_in
from xlstock.memory.worked_table import Line, WorkedTable

# What the sentence atop Buy starts with once a later run has failed, or its lines no longer follow from what was given.
OLD = "Old:"


@dataclass
class Placing:
    """`numbers` has the order number of each row that is placed, now or earlier, by its sheet and row. `new` and
    `amended` are the orders that are to be sent. `refused` says what is wrong with each line that could not be placed,
    and `doubts` what is odd about those that were.
    """

    day: int
    numbers: dict[tuple[str, int], str] = field(default_factory=dict)
    new: list[PlacedLine] = field(default_factory=list)
    amended: list[str] = field(default_factory=list)
    hidden: int = 0
    refused: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)


def check_is_not_old(buy: WorkedTable) -> None:
    if any(shown(cell).startswith(OLD) for row in buy.rows[: buy.header] for cell in row):
        raise XlstockError("Buy is out of date, as its top line says; press Order now first")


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
    if buy.was_changed(line, "supplied_by") or buy.was_changed(line, "location"):
        return "its locations have been typed over; change them in your own tables, and press Order now"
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
    supplier = shown(line.written.get("supplied_by") or buy.cell(line.row, "supplier"))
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


def _chosen(tables: list[WorkedTable], party: str | None) -> list[tuple[WorkedTable, Line]]:
    """All the lines; or those of one supplier, or the transfers from or to one location."""

    def parties(table: WorkedTable, line: Line) -> list[str]:
        names = ("supplied_by", "location") if "supplied_by" in table.places else ("supplier",)
        return [shown(table.cell(line.row, name)) for name in names]

    lines = [(table, line) for table in tables for line in table.lines]
    if party is None:
        return lines
    if chosen := [each for each in lines if folded(party) in map(folded, parties(*each))]:
        return chosen
    names = {name for each in lines for name in parties(*each)} - {""}
    raise XlstockError(f'Buy has no line for "{party}"; it has {named(sorted(names), 10)}')


def _is_raised(table: WorkedTable, line: Line) -> bool:
    return (amount_in(table.cell(line.row, "order")) or 0.0) > (amount_in(line.written.get("order", "")) or 0.0)


def _transfers_taken(ledger: Ledger, stamp: str) -> dict[tuple[str, str], float]:
    """By article and warehouse, what that run's transfers have taken so far."""
    taken: dict[tuple[str, str], float] = defaultdict(float)
    for line in ledger.lines:
        if line.is_transfer and line.origin.stamp == stamp:
            taken[line.key.article, line.text("supplier")] += line.terms[0]
    return taken


def _beyond_the_stock(line: PlacedLine, ledger: Ledger) -> float:
    taken = _transfers_taken(ledger, line.origin.stamp)[line.key.article, line.text("supplier")]
    return round(taken - line.origin.available, 6)


def _amend(ledger: Ledger, placing: Placing) -> None:
    """A line whose quantity, cost or date has been changed on Placed, or that is cancelled, is sent again."""
    for line in ledger.lines:
        sent = line.trail.sent
        if line.fault:
            placing.refused.append(f"{line.key.article}: {line.fault}")
        elif (
            sent and line.is_transfer and line.quantity > sent[0] and (too_many := _beyond_the_stock(line, ledger)) > 0
        ):
            reason = f"is {too_many:,.10g} more than {line.text('supplier')} had; change it back on Placed"
            placing.refused.append(f"{line.key.article}: {line.quantity:,.10g} for {line.key.location} {reason}")
        elif line.is_amended:
            line.trail.was = sent
            line.trail.sent = line.terms
            placing.amended += [line.number] * (line.number not in placing.amended)
    for line in ledger.lines:
        if line.number in placing.amended:
            line.trail.issued = placing.day


def _overdrawn(new: PlacedLine, taken: dict[tuple[str, str], float]) -> str:
    """Why the warehouse cannot send it; or else it is added to what is `taken`."""
    if not new.is_transfer:
        return ""
    source = new.key.article, new.text("supplier")
    left = new.origin.available - taken[source]
    if new.quantity > left + 1e-6:
        return f"{new.quantity:,.10g} for {new.key.location} is more than the {left:,.10g} that {source[1]} has left"
    taken[source] += new.quantity
    return ""


def place(
    buy: WorkedTable, transfers: WorkedTable | None, ledger: Ledger, answered: set[Key], supplier: str | None = None
) -> Placing:
    """A line that a filter hides is left, unless its `supplier` is asked for. No line is placed twice.

    The `answered` have an answer on Attention which their lines do not allow for yet.
    """
    placing = Placing(day_of(buy) or 0)
    _amend(ledger, placing)
    stamp = buy.record["stamp"]
    outdated = dict.fromkeys(answered, "your answer on Attention")
    outdated |= {line.key: "your change on Placed" for line in ledger.lines if line.outdates_buy}
    placed = ledger.by_source()
    taken = _transfers_taken(ledger, stamp)
    by_supplier = {folded(line.written["supplier"]): line for line in buy.lines if "supplier" in line.written}
    numbers: dict[tuple[str, ...], str] = {}
    tables = [buy, transfers] if transfers and transfers.record.get("stamp") == stamp else [buy]
    # What the buyer has raised goes last, so that it takes nothing from another shop.
    chosen = sorted(_chosen(tables, supplier), key=lambda each: each[0] is not buy and _is_raised(*each))
    for table, line in chosen:
        order = table.cell(line.row, "order")
        if earlier := placed.get((stamp, line.key)):
            if any(earlier is each for each in placing.new):
                text = f"it is on {table.sheet} twice, and only the first line is placed"
                placing.refused.append(f"{line.key.article}: {text}")
                continue
            placing.numbers[table.sheet, line.row] = earlier.number
            if amount_in(order) not in earlier.quantities:
                placing.refused.append(f"{line.key.article}: it is placed as {earlier.number}; change it on Placed")
        elif amount_in(order) == 0 or not is_blank(table.cell(line.row, "placed_as")):
            continue
        elif is_blank(order):
            if amount_in(line.written.get("order", "")):
                placing.refused.append(f"{line.key.article}: its order is blank; type 0, or press Order now for ours")
        elif supplier is None and line.row in table.look.hidden_rows:
            placing.hidden += 1
        elif line.key in outdated and not table.was_changed(line, "order"):
            placing.refused.append(f"{line.key.article}: {outdated[line.key]} may change it; press Order now")
        elif fault := _fault(table, line):
            placing.refused.append(f"{line.key.article}: {fault}")
        else:
            new = _placed_line(table, line, placing.day, by_supplier.get(folded(table.cell(line.row, "supplier"))))
            if fault := _overdrawn(new, taken):
                placing.refused.append(f"{line.key.article}: {fault}")
                continue
            party = (*(folded(new.text(name)) for name in ("supplier", "currency", "ordered_on")), new.origin.kind)
            party += (line.key.location,) * new.is_transfer
            numbers[party] = numbers.get(party) or ledger.next_number()
            new.cells["order_no"] = placing.numbers[table.sheet, line.row] = numbers[party]
            new.trail = Trail(sent=new.terms, issued=placing.day)
            placed[stamp, line.key] = new
            placing.new.append(new)
            if doubt := _doubt(table, line, new):
                placing.doubts.append(f"{line.key.article} {doubt}")
    ledger.lines += placing.new
    return placing
