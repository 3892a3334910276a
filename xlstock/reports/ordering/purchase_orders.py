"""Purchase orders to send: each on pages of its own, in the supplier's codes, units and currency."""

import datetime as dt
from collections import defaultdict
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np

from xlstock.findings import counted
from xlstock.lists.cells.text import folded
from xlstock.lists.own_sheets import PURCHASE_ORDERS
from xlstock.memory.cells import as_date, day_in
from xlstock.memory.ledger import ASSEMBLY, Ledger, PlacedLine, Status
from xlstock.reports.plan import quantity_format
from xlstock.reports.report import Column, Listing
from xlstock.reports.rows import sheet_rows
from xlstock.reports.tables import add_header, format_columns, titled
from xlstock.xlsx import look
from xlstock.xlsx.addresses import Area
from xlstock.xlsx.layout import LINE_HEIGHT, Layout
from xlstock.xlsx.look import AMOUNT, DATE

# Each column of the printed lines, with its heading and width.
PRINTED = {
    "article": ("Our code", 13),
    "supplier_code": ("Your code", 15),
    "description": ("Description", 32),
    "quantity": ("Quantity", 9),
    "unit": ("Unit", 12),
    "unit_price": ("Unit price", 11),
    "amount": ("Amount", 13),
    "due": ("Deliver by", 12),
}
# The column in which the right-hand party starts.
RIGHT = 3
PRICE = "#,##0.00##"


@dataclass(frozen=True)
class Firm:
    """A semicolon in an address starts a new line."""

    name: str = ""
    address: str = ""
    deliver_to: str = ""
    currency: str = ""


@dataclass(frozen=True)
class PurchaseOrder:
    """`issued` is the day of the run for which it was last made."""

    number: str
    issued: int
    lines: list[PlacedLine]

    @property
    def supplier(self) -> str:
        return self.lines[0].text("supplier")

    @property
    def date(self) -> dt.date:
        return as_date(day_in(self.lines[0].cells.get("ordered_on", "")) or self.issued)


def latest_orders(ledger: Ledger) -> list[PurchaseOrder]:
    """Those that were made or amended for the latest day on which any was."""
    purchases = [line for line in ledger.lines if not line.is_transfer]
    day = max((line.trail.issued or 0 for line in purchases), default=0)
    by_number = defaultdict(list)
    for line in purchases:
        if line.trail.sent and line.trail.issued == day:
            by_number[line.number, folded(line.text("supplier"))].append(line)
    ordered = sorted(by_number.items(), key=lambda entry: entry[0])
    return [PurchaseOrder(number, day, sorted(lines, key=lambda line: line.key)) for (number, _), lines in ordered]


@dataclass(frozen=True)
class _Sent:
    """A line as the supplier counts it."""

    quantity: float
    unit: str
    price: float
    change: str


def _sent(line: PlacedLine) -> _Sent:
    """A quantity that is no whole number of their units stays in ours."""
    assert line.trail.sent is not None
    units, cost, due = line.trail.sent
    was, earlier_cost, earlier_due = line.trail.was or line.trail.sent
    origin = line.origin
    fits = origin.size <= 1 or all(round(each / origin.size, 6) % 1 == 0 for each in (units, was))
    size = origin.size if fits else 1.0
    changes = {
        f"was {was / size:,.10g}": was != units,
        "new price": earlier_cost != cost,
        "new date": earlier_due != due,
        "already delivered": line.status is Status.RECEIVED,
    }
    change = ", ".join(words for words, holds in changes.items() if holds)
    return _Sent(
        quantity=units / size,
        unit=(origin.unit if fits else origin.own_unit) or "each",
        price=np.nan if cost is None else cost * size,
        change=change if units else f"CANCELLED, {change}",
    )


def order_listing(order: PurchaseOrder, firm: Firm) -> Listing:
    """For a CSV."""
    lines = order.lines
    sent = list(map(_sent, lines))
    quantities = np.array([each.quantity for each in sent])
    prices = np.array([each.price for each in sent])
    places = [line.key.location and f"for {line.key.location}" for line in lines]
    descriptions = [", ".join(filter(None, [line.text("name"), place])) for line, place in zip(lines, places)]
    whole = {"order_no": order.number, "order_date": order.date, "buyer": firm.name, "supplier": order.supplier}
    whole["supplier_address"] = ", ".join(_address(lines[0].origin.address))
    columns = [
        *(Column(name, [cell] * len(lines)) for name, cell in whole.items()),
        Column("supplier_code", [line.origin.code for line in lines]),
        Column("article", [line.key.article for line in lines]),
        Column("description", descriptions),
        Column("quantity", quantities, quantity_format(quantities)),
        Column("unit", [each.unit for each in sent]),
        Column("unit_price", prices, PRICE),
        # Half a cent is rounded up, as on an invoice.
        Column("amount", np.floor(quantities * prices * 100 + 0.5 + 1e-7) / 100, AMOUNT),
        Column("currency", [line.text("currency") or firm.currency for line in lines]),
        Column("due", [as_date(line.due) if line.due else "" for line in lines], DATE),
        Column("change", [each.change for each in sent]),
    ]
    return Listing(order.number, columns)


def _address(*parts: str) -> list[str]:
    lines = (line.strip() for part in parts for line in part.replace(";", "\n").splitlines())
    return list(dict.fromkeys(filter(None, lines)))


def _add_parties(layout: Layout, order: PurchaseOrder, firm: Firm) -> None:
    supplier = _address(order.supplier, order.lines[0].origin.address)
    ours = _address(firm.name, firm.address)
    delivery = ["", "Deliver to", *_address(firm.deliver_to)] if firm.deliver_to else []
    first = len(layout.rows)
    for left, right in zip_longest(["To", *supplier], ["From", *ours, *delivery], fillvalue=""):
        layout.add([[left, *[""] * (RIGHT - 1), right]])
    layout.paint(Area(first, 0, 1, layout.width), look.HEADING)
    layout.paint(Area(first + 1, 0, 1, layout.width), {"bold": True})
    layout.paint(Area(first + len(ours) + 2, RIGHT, bool(delivery)), look.HEADING)


def _add_order(layout: Layout, order: PurchaseOrder, firm: Firm) -> None:
    columns = {column.title: column for column in order_listing(order, firm).columns}
    changes = columns["change"].cells()
    is_assembly = order.lines[0].origin.kind == ASSEMBLY
    title = f"{'Assembly' if is_assembly else 'Purchase'} order {order.number}"
    layout.page_starts.append(layout.add([[title]], look.TITLE).row)
    layout.heights[layout.page_starts[-1]] = 2 * LINE_HEIGHT
    amended = f". Amended on {as_date(order.issued)}; this replaces the earlier order of that number." * any(changes)
    layout.add([[f"Date: {order.date}{amended}"]])
    layout.skip()
    _add_parties(layout, order, firm)
    layout.skip()
    described = zip(columns["description"].values, changes)
    columns["description"] = Column(
        "description", [f"{text} ({change})".strip() if change else text for text, change in described]
    )
    printed = [Column(heading, columns[name].values, columns[name].format) for name, (heading, _) in PRINTED.items()]
    if not any(columns["supplier_code"].values):
        printed[list(PRINTED).index("supplier_code")] = Column("", columns["supplier_code"].values)
    layout.heights[add_header(layout, printed).row] = 20
    format_columns(layout, layout.add(sheet_rows(Listing("", printed)), look.RULED), printed)
    amounts = columns["amount"].cells()
    place = list(PRINTED).index("amount")
    label = f"Total {columns['currency'].values[0]}".strip() + ", of the priced lines" * ("" in amounts)
    total = round(sum(amount for amount in amounts if isinstance(amount, int | float)), 2)
    if amounts.count("") < len(amounts):
        row = layout.add([[label, *[""] * (place - 1), total, ""]], look.TOTAL).row
        layout.paint(Area(row, place), {"num_format": AMOUNT})
    request = f"Please confirm this order, and quote {order.number} on the delivery note and the invoice."
    layout.add([[], [request * (not is_assembly)], []])


def purchase_orders_layout(orders: list[PurchaseOrder], firm: Firm, is_to_send: bool = False) -> Layout:
    """Our own heading is not printed. A sheet that `is_to_send` as it stands has none."""
    sentence = f"{counted(len(orders), 'purchase order')} to send, each on its own pages."
    widths = [width for _, width in PRINTED.values()]
    if is_to_send:
        layout = Layout("Purchase order", widths)
    else:
        layout = titled(PURCHASE_ORDERS, widths, "Purchase orders", sentence, "To change one, change it on Placed.")
        layout.skip()
    for order in orders:
        _add_order(layout, order, firm)
    return layout
