"""The totals of Buy, as formulas that follow what the buyer types."""

from collections import defaultdict
from dataclasses import dataclass, replace

from xlstock.lists.cells.text import Cell, shown
from xlstock.memory.cells import amount_in, value_of
from xlstock.memory.worked_table import RECORD, TOTAL
from xlstock.reports.report import Listing
from xlstock.reports.tables import SENTENCE_ROW
from xlstock.reports.worked import FIRST_LINE, Arranged, letter
from xlstock.xlsx import look
from xlstock.xlsx.addresses import Area
from xlstock.xlsx.layout import Formula, Layout
from xlstock.xlsx.look import AMOUNT, WHOLE

TOTALLED = "order", "order_value", "our_value"


def _quoted(text: str) -> str:
    return '"{}"'.format(text[:250].replace('"', '""'))


@dataclass(frozen=True)
class _Totals:
    """Formulas over the lines, with their values. They reach the blank row below, where a line may be added."""

    listing: Listing

    def cells(self, name: str) -> list[Cell]:
        return list(map(value_of, self.listing.columns[self.listing.place(name)].values))

    def block(self, name: str) -> str:
        return Area(FIRST_LINE, self.listing.place(name), self.listing.count + 1).address

    @property
    def has_currencies(self) -> bool:
        return "our_value" in self.listing.header

    @property
    def in_our_money(self) -> str:
        return "our_value" if self.has_currencies else "order_value"

    def sum(self, name: str) -> Formula:
        return Formula(f"=SUM({self.block(name)})", sum(cell for cell in self.cells(name) if cell != ""))

    def lines(self) -> Formula:
        return Formula(
            f'=COUNTIF({self.block("order")},">0")', sum(bool(amount_in(cell)) for cell in self.cells("order"))
        )

    def sums_by(self, name: str, *labels: str) -> dict[tuple[str, ...], Formula]:
        """That column's total for each set of cells in the columns of those `labels`."""
        totals: dict[tuple[str, ...], float] = defaultdict(float)
        for cell, *texts in zip(self.cells(name), *map(self.cells, labels)):
            totals[tuple(map(shown, texts))] += cell or 0.0
        blocks = list(map(self.block, labels))
        summed = self.block(name)

        def formula(texts: tuple[str, ...]) -> str:
            tests = (f'--({block}&""={_quoted(text)})' for block, text in zip(blocks, texts))
            return f"=SUMPRODUCT({','.join(tests)},{summed})"

        return {texts: Formula(formula(texts), total) for texts, total in totals.items()}


def live_sentence(table: Arranged, ending: str) -> Formula:
    """It follows what is typed. FIXED, unlike TEXT, needs no format in the program's own language."""
    totals = _Totals(table.listing)
    lines = totals.lines()
    sums = [("", totals.sum(totals.in_our_money))] if any(totals.cells(totals.in_our_money)) else []
    if totals.has_currencies:
        unrated = {code for code, rate in zip(totals.cells("currency"), totals.cells("rate")) if rate == ""}
        sums += [
            (f"{code} ", total)
            for (code,), total in totals.sums_by("order_value", "currency").items()
            if code in unrated
        ]
    pieces = ['"Lines to order: "', lines.text[1:]]
    shown_now = f"Lines to order: {lines.value}"
    for number, (code, total) in enumerate(sums):
        joint = f"{' and' if number else ', for'} {code}"
        pieces += [_quoted(joint), f"FIXED({total.text[1:]},2)"]
        shown_now += f"{joint}{total.value:,.2f}"
    return Formula("=" + "&".join([*pieces, _quoted(f".{ending}")]), f"{shown_now}.{ending}")


def add_totals(layout: Layout, table: Arranged, minimums: dict[str, float]) -> None:
    totals = _Totals(table.listing)
    names = [column.title for column in table.listing.columns]

    def add(style: dict[str, object], **cells: Cell) -> int:
        return layout.add([[(cells | {RECORD: TOTAL}).get(name, "") for name in names]], style).row

    layout.skip()
    first = add(look.TOTAL, supplier="By supplier", unit_cost="Minimum" * any(minimums.values()), order_value="Value")
    labels = ["supplier", *["currency"] * totals.has_currencies]
    value = letter(names.index("order_value"))
    least = letter(names.index("unit_cost"))
    for texts, total in totals.sums_by("order_value", *labels).items():
        cells: dict[str, Cell] = dict(zip(labels, texts)) | {"order_value": total}
        cells["supplier"] = cells["supplier"] or "None named"
        if minimum := minimums.get(texts[0]):
            row = len(layout.rows) + 1
            test = f'=IF(AND({value}{row}>0,ROUND({value}{row},2)<{least}{row}),"Under the minimum","")'
            cells["unit_cost"] = minimum
            cells["arrives"] = Formula(test, "Under the minimum" if 0 < round(total.value, 2) < minimum else "")
        add(look.RULED, **cells)
    rest = f"ROUND({totals.sum('order_value').text[1:]}-SUM({value}{first + 2}:{value}{len(layout.rows)}),2)"
    add({}, supplier=Formula(f'=IF({rest}=0,"","Others, as typed")'), order_value=Formula(f'=IF({rest}=0,"",{rest})'))
    whole = totals.sum(totals.in_our_money)
    unpriced = totals.cells(totals.in_our_money).count("")
    add(
        look.TOTAL,
        supplier="Total",
        note=f"{unpriced:,} with no value" * bool(unpriced),
        **{totals.in_our_money: whole},
    )
    in_view = Formula(f"=SUBTOTAL(109,{totals.block(totals.in_our_money)})", whole.value)
    last = add(look.REMARK, supplier="Of it, shown by the filter", **{totals.in_our_money: in_view})
    for name in ("unit_cost", "order_value", totals.in_our_money):
        layout.paint(Area(first, names.index(name), last + 1 - first), {"num_format": AMOUNT, "align": "right"})
    if all(minimum % 1 == 0 for minimum in minimums.values()):
        layout.paint(Area(first, names.index("unit_cost"), last + 1 - first), {"num_format": WHOLE})
    layout.paint(Area(first, names.index("arrives"), last + 1 - first), look.ALARM | {"indent": 1})


def retotal(layout: Layout, table: Arranged, ending: str, minimums: dict[str, float]) -> None:
    """Give the sentence and the totals the values of the lines as they now stand. No line may have a new supplier."""
    end = FIRST_LINE + table.listing.count
    lines = layout.rows[FIRST_LINE:end]
    columns = [
        replace(column, values=[line[place] for line in lines]) if column.title in TOTALLED else column
        for place, column in enumerate(table.listing.columns)
    ]
    table = replace(table, listing=replace(table.listing, columns=columns))
    layout.rows[SENTENCE_ROW][0] = live_sentence(table, ending)
    totalled = Layout(layout.name, layout.widths, layout.rows[:end])
    add_totals(totalled, table, minimums)
    layout.rows[end : len(totalled.rows)] = totalled.rows[end:]
