"""Linking each row to the one that supplies it, and each kit to its components."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

import numpy as np

from xlstock.errors import XlstockError
from xlstock.findings import Findings, counted, named
from xlstock.lists.articles import KitLines, Network
from xlstock.lists.cells.codes import code_key
from xlstock.lists.cells.marks import NO
from xlstock.lists.cells.text import vocabulary, words_of
from xlstock.lists.linking.kits import Bills, is_made_to_stock
from xlstock.lists.linking.rows import Rows
from xlstock.lists.linking.terms import settle_terms
from xlstock.lists.options import Reading
from xlstock.lists.roles import Role
from xlstock.lists.tables.joining import has_places
from xlstock.lists.tables.table import Table

_BOUGHT = vocabulary("direct directly supplier vendor buy bought purchase purchased external dsd direkt lieferant")


def _circles(links: dict[str, list[str]]) -> list[list[str]]:
    """The groups of names each of which leads to all the others, and so back to itself."""
    from scipy import sparse
    from scipy.sparse import csgraph

    names = list(dict.fromkeys([*links, *(name for linked in links.values() for name in linked)]))
    number = {name: place for place, name in enumerate(names)}
    pairs = np.array([(number[name], number[other]) for name in links for other in links[name]], dtype=int)
    if not pairs.size:
        return []
    graph = sparse.csr_array((np.ones(len(pairs)), pairs.T.astype(np.int32)), shape=(len(names), len(names)))
    groups = defaultdict(list)
    for name, group in zip(names, csgraph.connected_components(graph, connection="strong")[1].tolist()):
        groups[group].append(name)
    return [group for group in groups.values() if len(group) > 1 or group[0] in links.get(group[0], ())]


def _without_circles(bills: Bills, findings: Findings) -> None:
    for circle in _circles({parent: list(parts) for parent, parts in bills.parts.items()}):
        names = named((bills.spelt[key] for key in circle), most=10)
        reason = f"the kits go round in a circle, each being a part of itself: {names}"
        findings.check(f"{reason}. They are not planned, and nothing is bought for them.")
        for key in circle:
            bills.faults[key] = reason
            del bills.parts[key]


class _Sources:
    """The location that supplies a row: the one that it names, else its location's, else the warehouse."""

    def __init__(self, rows: Rows, locations: Table | None, warehouse: str, findings: Findings) -> None:
        table = rows.table
        self.rows = rows
        self.warehouse = code_key(warehouse)
        self.by_place: dict[str, str] = {}
        if locations:
            names = locations.columns[Role.LOCATION].texts
            rows.place_names = dict(zip(map(code_key, names), names)) | rows.place_names
            self.by_place = dict(zip(map(code_key, names), locations.columns[Role.SUPPLIED_BY].texts))
        self.own = self._named(findings)
        self._check_places(warehouse, findings)
        self.suppliers = table.columns[Role.SUPPLIER].texts if Role.SUPPLIER in table.columns else None
        # A row that only has to be there is supplied as most at its location are.
        counts = Counter(zip(rows.places, self.own))
        self.usual = {place: name for (place, name), _ in reversed(counts.most_common())}
        self._keys: dict[str, str] = {}

    def _check_places(self, warehouse: str, findings: Findings) -> None:
        known = self.rows.place_names
        if warehouse and self.warehouse not in known:
            raise XlstockError(
                f'--warehouse is "{warehouse}", and no table has that location; they have {named(known.values(), 10)}. '
                "If it has no stock, give it a row with 0"
            )
        if self.by_place and not warehouse and (unknown := known.keys() - self.by_place.keys()):
            settled = {place for place, name in zip(self.rows.places, self.own) if name}
            suppliers = set(map(code_key, {*self.by_place.values(), *self.own}))
            if names := named(sorted(known[key] for key in unknown - settled - suppliers)):
                findings.check(f"the table of locations has no row for {names}, so nothing is transferred there.")

    def _named(self, findings: Findings) -> list[str]:
        table = self.rows.table
        if Role.SUPPLIED_BY not in table.columns:
            return []
        column = table.columns[Role.SUPPLIED_BY]
        suppliers = table.columns[Role.SUPPLIER].cells.distinct if Role.SUPPLIER in table.columns else []
        known = set(map(code_key, suppliers))
        names = [text for text in column.cells.texts if not (self._is_bought(text) or code_key(text) in known)]
        if names and self.rows.place_names.keys().isdisjoint(map(code_key, names)):
            findings.check(f'"{column.name}" is not used, since no table has a location that it names: {named(names)}.')
            return []
        return column.texts.tolist()

    @staticmethod
    def _is_bought(name: str) -> bool:
        return code_key(name) in NO or _BOUGHT.issuperset(words_of(name))

    def of(self, row: int) -> str:
        """The key of that location, or "" for none. One that is not known spoils the row."""
        place = self.rows.places[row]
        name = (self.own[row] if row < len(self.own) else "") or self.by_place.get(place, "")
        if not name and row >= len(self.own):
            name = self.usual.get(place, "")
        if not (name and place):
            return "" if place in ("", self.warehouse) or place in self.by_place else self.warehouse
        if name not in self._keys:
            self._keys[name] = code_key(name)
        key = self._keys[name]
        if key in self.rows.place_names:
            return "" if key == place else key
        is_supplier = self.suppliers is not None and row < self.suppliers.size and key == code_key(self.suppliers[row])
        if not (is_supplier or self._is_bought(name)):
            reason = f'it is supplied by "{name}", which is no location; write "direct" if it is bought'
            self.rows.table.faults.setdefault(row, reason)
        return ""


@dataclass
class _Links:
    """As they are found. `lines` has a parent's row, a component's and the quantity."""

    source: list[int] = field(default_factory=list)
    lines: list[tuple[int, int, float]] = field(default_factory=list)
    held: set[int] = field(default_factory=set)
    unknown: dict[str, str] = field(default_factory=dict)


def _listed_parts(kit: str, rows: Rows, bills: Bills, unknown: dict[str, str]) -> dict[str, float]:
    """Its components. One that no table lists stands for its own, or else is `unknown`."""
    parts: dict[str, float] = defaultdict(float)
    waiting = list(bills.parts[kit].items())
    for part, quantity in waiting:
        if part in rows.first:
            parts[part] += quantity
        elif part in bills.parts:
            waiting += [(inner, quantity * each) for inner, each in bills.parts[part].items()]
        else:
            unknown[part] = kit
    return parts


def _made_to_stock(rows: Rows, bills: Bills) -> set[str]:
    table = rows.table
    to_stock = set(bills.to_stock)
    for row, text in enumerate(table.columns[Role.MADE].texts if Role.MADE in table.columns else ()):
        if rows.articles[row] in bills.parts and (is_held := is_made_to_stock(text)) is not False:
            to_stock.add(rows.articles[row])
            if is_held is None:
                table.faults.setdefault(row, f'made holds "{text}"; write "to stock", or leave it blank')
    return to_stock


def _found(rows: Rows, sources: _Sources | None, bills: Bills) -> _Links:
    """A kit is transferred whole if it is made to stock, or if its location has none of its components."""
    links = _Links()
    to_stock = _made_to_stock(rows, bills)
    parts_of = {kit: _listed_parts(kit, rows, bills, links.unknown) for kit in bills.parts if kit in rows.first}
    listed = set(zip(rows.articles, rows.places)) if parts_of else set()
    # The lists grow as rows are added, and those are linked in their turn.
    for row, (article, place) in enumerate(zip(rows.articles, rows.places)):
        source = sources.of(row) if sources and article else ""
        parts = parts_of.get(article, {})
        if parts and source and article not in to_stock and any((part, place) in listed for part in parts):
            source = ""
        links.source.append(rows.row(article, source) if source else -1)
        if parts and source:
            links.held.add(links.source[-1])
        elif parts:
            links.lines += [(row, rows.row(part, place), quantity) for part, quantity in parts.items()]
            links.held |= {row} if article in to_stock else set()
    return links


def _cut_circles(links: _Links, rows: Rows, findings: Findings) -> None:
    source = np.array(links.source)
    ends = np.where(source >= 0, source, np.arange(source.size))
    for _ in range(source.size.bit_length()):
        ends = ends[ends]
    reasons = set()
    for row in np.unique(ends[source[ends] >= 0]).tolist():
        circle = [row]
        while (following := int(source[circle[-1]])) != row:
            circle.append(following)
        names = [rows.place_names[rows.places[each]] for each in circle]
        start = names.index(min(names))
        chain = ", which is supplied by ".join([*names[start:], *names[: start + 1]])
        reasons.add(reason := f"the locations go round in a circle: {chain}")
        rows.table.faults[row] = reason
        links.source[row] = -1
    for reason in sorted(reasons)[:3]:
        findings.check(f"{reason}. Those rows are not planned.")


def _network(links: _Links) -> Network:
    source = np.array(links.source)
    parents, components, quantities = np.array(links.lines, dtype=float).reshape(-1, 3).T
    is_kit = np.isin(np.arange(source.size), parents)
    is_held = np.isin(np.arange(source.size), list(links.held))
    kits = KitLines(parents.astype(int), components.astype(int), quantities)
    return Network(source, kits, picked=is_kit & ~is_held, made=is_kit & is_held)


def _remark(links: _Links, rows: Rows, bills: Bills, reading: Reading, findings: Findings) -> None:
    table = rows.table
    if links.unknown:
        parts = named(f"{bills.spelt[part]} in {bills.spelt[kit]}" for part, kit in links.unknown.items())
        findings.check(f"no other table lists these components, so they are not bought or counted: {parts}.")
    if unsold := [bills.spelt[kit] for kit in bills.parts if kit not in rows.first and kit not in bills.components]:
        findings.check(
            f"no demand is listed for {counted(len(unsold), 'kit')}, so none is bought for: {named(unsold)}."
        )
    if bills.faults:
        table.faults |= {row: bills.faults[key] for row, key in enumerate(rows.articles) if key in bills.faults}
    new = [row for row in range(table.count - len(rows.added), table.count) if rows.articles[row] not in bills.parts]
    if new and Role.ON_HAND in table.columns:
        texts = table.columns[Role.ARTICLE].texts
        names = named(f"{texts[row]} at {rows.place_names[rows.places[row]]}" for row in new)
        say = findings.note if reading.unlisted == "zero" else findings.check
        say(f"{counted(len(new), 'row')} that others need, and that no table lists, taken to have no stock: {names}.")


def link(table: Table, bills: Bills, locations: Table | None, reading: Reading, findings: Findings) -> None:
    """Give the table its network, and the rows that the network needs."""
    by_place = has_places(table, reading.by_location)
    names_sources = bool(locations or reading.warehouse or Role.SUPPLIED_BY in table.columns)
    if locations and not by_place:
        findings.check("the table of locations is not used until each is planned by itself: give --by location.")
    if Role.ARTICLE not in table.columns or not (bills.parts or (by_place and names_sources)):
        return
    _without_circles(bills, findings)
    rows = Rows(table, reading.exact_codes, by_place)
    sources = _Sources(rows, locations, reading.warehouse, findings) if by_place and names_sources else None
    links = _found(rows, sources, bills)
    _cut_circles(links, rows, findings)
    rows.add_to_table()
    _remark(links, rows, bills, reading, findings)
    table.network = _network(links)
    settle_terms(table, table.network, rows, locations, reading, findings)
