"""From a table's cells to the typed list of articles, with units resolved."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xlstock.arrays import Floats, Indices, any_in_row, blanks, filled
from xlstock.findings import Findings
from xlstock.laws import LAWS
from xlstock.lists.articles import MODELS, Account, Articles, UserColumn
from xlstock.lists.cells.numbers import Factored, as_share, is_blank
from xlstock.lists.cells.units import MONTH, PERIODS, Duration, Unit
from xlstock.lists.cells.words import squeezed
from xlstock.lists.header import shown
from xlstock.lists.options import Purpose, Reading
from xlstock.lists.parsed import ParsedCells
from xlstock.lists.remarks import Figures, Remarks
from xlstock.lists.roles import SHARE_ROLES, Role
from xlstock.lists.table import Table

LAW_NAMES = {"negative binomial": "negbin", "nbinom": "negbin", "gaussian": "normal", "normale": "normal"}
MODEL_NAMES = {
    "backorders": "backorder",
    "backlog": "backorder",
    "lost": "lost-sales",
    "lost sale": "lost-sales",
    "ventes perdues": "lost-sales",
    "newsvendor": "one-period",
    "single period": "one-period",
    "s S": "min-max",
}
TIME_ROLES = (Role.LEAD_TIME, Role.LEAD_TIME_SD, Role.REVIEW, Role.OBSERVED)


class _Resolver:
    def __init__(self, table: Table, reading: Reading) -> None:
        self.table = table
        self.reading = reading
        self.count = len(table.rows)
        self.remarks = Remarks(table.numbers, Findings(table.findings))
        self.remarks.fault_each(table.faults)
        period = table.period or reading.period or table.units.get(Role.MEAN) or table.units.get(Role.DEMAND)
        self.period = PERIODS.get(period or "")
        self._stand_in(Role.PRICE, Role.UNIT_COST)
        if not table.history:
            self._stand_in(Role.DEMAND, Role.CONSUMED if reading.purpose is Purpose.SPARES else Role.MEAN)
        self.parsed = ParsedCells(table, reading)
        if self.parsed.mark == ",":
            self.remarks.findings.note("Numbers have a decimal comma.")

    def _stand_in(self, given: Role, wanted: Role) -> None:
        table = self.table
        if given in table.columns and wanted not in table.columns:
            table.columns[wanted] = table.columns.pop(given)
            table.units[wanted] = table.units.pop(given)

    def unit(self, role: Role) -> Unit | None:
        return PERIODS.get(self.table.units.get(role) or "")

    def absent(self, role: Role) -> Figures:
        return Figures(role, None, blanks(self.count), {})

    def names(self) -> list[str]:
        if Role.ARTICLE not in self.table.columns:
            return list(map(str, self.table.numbers))
        names = list(map(shown, self.table.column(Role.ARTICLE)))
        if len(set(names) - {""}) < self.count:
            distinct = Factored()
            codes = distinct.codes(names, self.count)
            unnamed = codes == distinct.get("", -1)
            repeated = (np.bincount(codes)[codes] > 1) & ~unnamed
            self.remarks.note(unnamed, "no article is named")
            self.remarks.note(repeated, "duplicate: this article is on several rows, each planned on its own")
            if repeated.any():
                text = f"{repeated.sum():,} rows share their article with another; each is planned on its own."
                self.remarks.check(text, repeated)
        return names

    def numbers(self, role: Role, signed: bool = False) -> Figures:
        if role not in self.table.columns:
            return self.absent(role)
        parsed = self.parsed
        codes = parsed.codes[role]
        title = self.table.title(role)
        values = parsed.values[codes]
        suffixes = parsed.suffixes[codes]
        suffixed = (parsed.suffixes != "")[codes]
        if role in TIME_ROLES:
            units = np.where(suffixed, suffixes, self.table.units.get(role) or "")
            for unit in set(units) & PERIODS.keys():
                days = values[units == unit] * PERIODS[unit].days
                values[units == unit] = days / self.settled(PERIODS[unit], f'"{title}"').days
            suffixed = suffixes == "%"
        elif role in SHARE_ROLES:
            values = np.where(suffixed, values, as_share(values))
            suffixed = suffixed & (suffixes != "%")
        faults = {}
        for row in np.flatnonzero((parsed.reasons != "")[codes] | suffixed | ((values < 0) & (not signed))).tolist():
            if parsed.reasons[codes[row]]:
                faults[row] = f"{title} {parsed.reasons[codes[row]]}"
            elif suffixed[row]:
                faults[row] = f'{title} holds "{parsed.cells[codes[row]]}", not a plain number'
            else:
                faults[row] = f"{title} is negative ({values[row]:g})"
        values[list(faults)] = np.nan
        return Figures(role, title, values, faults, self.unit(role))

    def settled(self, unit: Unit, what: str) -> Unit:
        if self.period is None:
            self.period = unit
            self.remarks.findings.check(
                f"{what} is in {unit}s, so demand is taken to be per {unit} too. If not, give --period."
            )
            self.remarks.note(np.arange(self.count), f"demand is taken to be per {unit}")
        return self.period

    def in_periods(self, time: Duration, flag: str) -> float:
        return time.number * time.unit.days / self.settled(time.unit, flag).days if time.unit else time.number

    def time(self, role: Role, default: Duration | None, wanted: bool) -> Figures:
        if not wanted:
            return self.absent(role)
        figures = self.numbers(role)
        if default is None:
            return figures
        return replace(figures, values=filled(figures.values, self.in_periods(default, "--" + role.replace("_", "-"))))

    def rate(self, role: Role, unit: Unit | None, wanted: bool, power: float = 1.0) -> Figures:
        figures = self.numbers(role)
        if not (unit and figures.given and wanted):
            return figures
        periods = unit.days / self.settled(unit, f'"{figures.title}"').days
        return replace(figures, values=figures.values / periods**power)

    def words(self, role: Role, allowed: Sequence[str], also: dict[str, str], may_be_own: bool = False) -> Figures:
        if role not in self.table.columns:
            return self.absent(role)
        spellings = {word: word for word in allowed} | also
        known = {squeezed(word): allowed.index(meant) for word, meant in spellings.items()}
        factored = Factored()
        codes = factored.codes(self.table.column(role), self.count)
        cells = list(factored)
        places = np.array([known.get(squeezed(str(cell)), np.nan) for cell in cells], dtype=float)
        if may_be_own and np.isnan(places).all() and len(cells) > 3:
            return self.absent(role)
        unknown = np.isnan(places) & np.array([not is_blank(cell) and cell != "auto" for cell in cells])
        faults = {
            row: f'{role} "{cells[codes[row]]}" is not one of {", ".join(allowed)}'
            for row in np.flatnonzero(unknown[codes]).tolist()
        }
        return Figures(role, self.table.title(role), places[codes], faults)

    def _periods(self, block: Indices, places: dict[int, int]) -> Floats:
        parsed = self.parsed
        dashes = np.array([isinstance(cell, str) and cell.strip() in ("-", "–", "—") for cell in parsed.cells])
        wrong = ((parsed.reasons != "") & ~dashes) | (parsed.suffixes != "")
        columns = list(places)

        def reason(row: int) -> str:
            first = int(np.argmax(wrong[block[row]]))
            why = parsed.reasons[block[row, first]] or "is not a plain number"
            return f"{shown(self.table.header[columns[first]])} {why}"

        if wrong.any():
            self.remarks.fault(any_in_row(wrong[block]), reason)
        values = np.where(wrong, np.nan, parsed.values)[block]
        periods = list(places.values())
        length = max(self.table.history.values()) + 1
        if periods == list(range(length)):
            return values
        laid = np.full((self.count, length), np.nan)
        laid[:, periods] = values
        return laid

    def history(self) -> Floats | None:
        if not self.table.history:
            return None
        findings = self.remarks.findings
        history = self._periods(self.parsed.history_codes, self.table.history)
        periods = list(self.table.history.values())
        absent = history.shape[1] - len(periods)
        if absent:
            findings.note(f"{absent:,} periods inside the history are absent, and count as missing.")
        empty = np.isnan(history).sum(axis=1) - absent
        if self.reading.blank == "zero":
            history[:, periods] = np.nan_to_num(history[:, periods])
            findings.note("A blank period counts as no demand.")
        elif empty[self.remarks.good].any():
            self.remarks.note((empty > 0) & (empty < len(periods)), lambda row: f"{empty[row]} blank periods left out")
            text = f"{empty.sum():,} blank periods count as missing; if they mean no demand, give --blank zero."
            if self.reading.blank or (history == 0).any():
                findings.note(text)
            else:
                findings.check(f"the history has blanks and no zeros. {text}")
        self.remarks.note(any_in_row(history < 0), "returns are netted against earlier demand")
        return history

    def offered(self) -> Floats | None:
        if self.table.offered:
            return np.nan_to_num(self._periods(self.parsed.offered_codes, self.table.offered), nan=np.inf)
        if Role.OFFERED not in self.table.columns or self.reading.purpose is Purpose.SPARES:
            return None
        return self.remarks.use(self.numbers(Role.OFFERED), np.inf)[:, None]

    def user_columns(self) -> list[UserColumn]:
        table = self.table
        parsed = self.parsed
        typed = parsed.typed()
        read = {table.columns[role]: codes for role, codes in parsed.codes.items()}
        read |= dict(zip(table.history, parsed.history_codes.T)) | dict(zip(table.offered, parsed.offered_codes.T))
        columns = []
        for place, title in enumerate(table.header):
            if place in read:
                columns.append(UserColumn(title, typed, read[place], place in table.history or place in table.offered))
                continue
            cells = np.array([row[place] for row in table.rows], dtype=object)
            untyped = bool(table.delimiter) and place != table.columns.get(Role.ARTICLE)
            columns.append(UserColumn(title, cells, np.arange(self.count), untyped=untyped))
        return columns

    def accounts(self) -> list[Account]:
        table = self.table
        roles = {place: role for role, place in table.columns.items()}
        accounts = []
        for place, title in enumerate(table.header):
            block = table.history if place in table.history else table.offered if place in table.offered else None
            if block is None:
                role = roles.get(place)
                unit = self.unit(role) if role else None
                meaning = f"{role} ({unit})" if unit else role or "not used"
                accounts.append(Account(shown(title) or f"column {place + 1}", meaning, role))
            elif place == min(block):
                first, last = (shown(table.header[end(block, key=block.__getitem__)]) for end in (min, max))
                what = "history" if block is table.history else "stock offered"
                accounts.append(Account(f"{first} to {last}", f"{what}, {len(block):,} {self.period or 'period'}s"))
        return accounts


def articles_of(table: Table, reading: Reading) -> Articles:
    read = _Resolver(table, reading)
    stock = reading.purpose is Purpose.STOCK
    names = read.names()
    lead_time = read.time(Role.LEAD_TIME, reading.lead_time, stock)
    review = read.time(Role.REVIEW, reading.review, stock)
    if stock and not lead_time.given and reading.lead_time is None:
        read.remarks.findings.check("no lead time is given, so orders are taken to arrive at once (--lead-time).")
    if table.period and read.period and read.period.days >= MONTH.days and lead_time.given and not lead_time.unit:
        months = np.nan_to_num(lead_time.values)
        long = months * read.period.days / MONTH.days > 24
        read.remarks.note(long, lambda row: f"check: the lead time is read as {months[row]:g} {read.period}s")
        if long.any() or np.median(months) >= 14:
            text = f'lead times are read in {read.period}s. If they are days, head the column "lead time (days)".'
            read.remarks.check(text, long, lead_time.title)
    holding_cost = read.rate(Role.HOLDING_COST, read.unit(Role.HOLDING_COST), stock)
    lead_time_sd = read.time(Role.LEAD_TIME_SD, None, stock)
    mean = read.rate(Role.MEAN, read.unit(Role.MEAN), stock)
    sd = read.rate(Role.SD, read.unit(Role.SD) or read.unit(Role.MEAN), stock, power=0.5)
    observed = read.time(Role.OBSERVED, reading.observed, not stock and Role.CONSUMED in table.columns)
    cover = read.in_periods(reading.cover, "--cover")
    classes = None
    if Role.PART_CLASS in table.columns:
        classes = np.array(list(map(shown, table.column(Role.PART_CLASS))), dtype=object)
    return Articles(
        names=names,
        period=read.period,
        history=read.history(),
        offered=read.offered(),
        mean=mean,
        sd=sd,
        law=read.words(Role.LAW, LAWS, LAW_NAMES),
        model=read.words(Role.MODEL, MODELS, MODEL_NAMES, may_be_own=True),
        lead_time=lead_time,
        lead_time_sd=lead_time_sd,
        review=review,
        unit_cost=read.numbers(Role.UNIT_COST),
        price=read.numbers(Role.PRICE),
        salvage=read.numbers(Role.SALVAGE, signed=stock),
        holding_cost=holding_cost,
        leftover_cost=read.numbers(Role.HOLDING_COST),
        holding_rate=read.numbers(Role.HOLDING_RATE),
        shortage_cost=read.numbers(Role.SHORTAGE_COST),
        order_cost=read.numbers(Role.ORDER_COST),
        service=read.numbers(Role.SERVICE),
        fill_rate=read.numbers(Role.FILL_RATE),
        on_hand=read.numbers(Role.ON_HAND, signed=stock),
        on_order=read.numbers(Role.ON_ORDER),
        min_order=read.numbers(Role.MIN_ORDER),
        pack_size=read.numbers(Role.PACK_SIZE),
        current_level=read.numbers(Role.CURRENT_LEVEL),
        consumed=read.numbers(Role.CONSUMED),
        observed=observed,
        cover=cover,
        part_class=classes,
        remarks=read.remarks,
        user_columns=read.user_columns(),
        accounts=read.accounts(),
    )
