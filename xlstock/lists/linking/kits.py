"""A table with a row for each parent, component and quantity."""

from dataclasses import dataclass, field

import numpy as np

from xlstock.errors import XlstockError
from xlstock.findings import named
from xlstock.lists.articles import Account
from xlstock.lists.cells.codes import code_key
from xlstock.lists.cells.marks import NO, YES
from xlstock.lists.cells.text import folded, vocabulary, words_of
from xlstock.lists.roles import DEMAND_ROLES, STOCK_ROLES, Role
from xlstock.lists.set_up import TableKind
from xlstock.lists.sheets.columns import Uses, choose
from xlstock.lists.sheets.sheet import Sheet

_PARENT = vocabulary("parent kit bundle assembly set finished fg recipe hamper bom baugruppe kopfmaterial")
_COMPONENT = vocabulary("component components child ingredient comp komponente composant componente idnrk")
_CODE = vocabulary("item article part product material good goods sku code id no nr num number ref reference")
_QUANTITY = vocabulary("quantity qty units amount menge quantite cantidad usage")
_NO_QUANTITY = vocabulary("scrap cost price stock hand order base")
_NAMES = vocabulary("kit kits bom boms bill bills bundle bundles recipe recipes assemblies stuckliste nomenclature")
_LOSSES = vocabulary("scrap yield waste ausschuss base")
_TO_STOCK = vocabulary("stock mts ats stocked") | YES
_TO_ORDER = vocabulary("order mto ato picked pick phantom") | NO


@dataclass
class Bills:
    """By the keys of their codes: each parent's `parts` with their quantities, and each code as it is `spelt`."""

    parts: dict[str, dict[str, float]] = field(default_factory=dict)
    spelt: dict[str, str] = field(default_factory=dict)
    to_stock: set[str] = field(default_factory=set)
    faults: dict[str, str] = field(default_factory=dict)
    accounts: list[Account] = field(default_factory=list)

    @property
    def components(self) -> frozenset[str]:
        return frozenset(part for parts in self.parts.values() for part in parts)


def is_made_to_stock(text: str) -> bool | None:
    """None for words that say neither."""
    words = {*words_of(text), folded(text)}
    return True if words & _TO_STOCK else False if not text or words & _TO_ORDER else None


def _headed(sheet: Sheet, role: Role, words: frozenset[str]) -> list[int]:
    """The columns that are named as that, or whose header has only those words and words for a code."""
    titles = {place: set(words_of(sheet.title(place))) for place in filter(sheet.may_guess, sheet.places)}
    return sheet.claiming(role) or [place for place, own in titles.items() if own & words and own <= words | _CODE]


def _code_columns(sheet: Sheet) -> tuple[list[int], list[int]]:
    """The parents' and the components'. Beside either, a column headed as an article is the other."""
    parents = _headed(sheet, Role.PARENT, _PARENT)
    components = _headed(sheet, Role.COMPONENT, _COMPONENT)
    articles = [place for place in sheet.claiming(Role.ARTICLE) if place not in parents + components]
    return (parents or articles * bool(components))[:1], (components or articles * bool(parents))[:1]


def _quantity_columns(sheet: Sheet) -> list[int]:
    told = [place for place in sheet.claiming(Role.QUANTITY) if not sheet.may_guess(place)]
    titles = {place: set(words_of(sheet.title(place))) for place in filter(sheet.may_guess, sheet.places)}
    headed = [place for place, words in titles.items() if words & _QUANTITY and not words & _NO_QUANTITY]
    return told or sorted(headed, key=lambda place: not titles[place] & {"per", *_COMPONENT})


def is_kits(sheet: Sheet) -> bool:
    """As confirmed; or by its columns. "Parent" beside "SKU" may be a family of variants, so the name must say so."""
    header = sheet.header
    if header.confirmed and header.confirmed.kind:
        return header.confirmed.kind is TableKind.KITS
    if header.periods or not all(_code_columns(sheet)):
        return False
    if _headed(sheet, Role.PARENT, _PARENT) and _headed(sheet, Role.COMPONENT, _COMPONENT):
        return True
    describes_articles = bool(header.dated or header.roles & (DEMAND_ROLES | STOCK_ROLES))
    is_called_so = not _NAMES.isdisjoint(words_of(sheet.origin.name))
    return is_called_so and bool(_quantity_columns(sheet)) and not describes_articles


def _uses(sheet: Sheet) -> Uses:
    parents, components = _code_columns(sheet)
    if not (parents and components):
        raise XlstockError(
            'a table of kits needs two columns of codes; name them with --column parent="HEADER" and '
            '--column component="HEADER"'
        )
    uses = Uses(sheet, {Role.PARENT: parents[0], Role.COMPONENT: components[0]})
    if quantities := _quantity_columns(sheet):
        uses.places[Role.QUANTITY] = quantities[0]
        uses.said[quantities[0]] = "quantity, in one parent"
    else:
        sheet.check('no column gives a quantity, so each parent takes one of each (--column quantity="HEADER").')
    choose(uses, {Role.MADE})
    for place in filter(sheet.may_guess, filter(uses.is_free, sheet.places)):
        if sheet.sample(place) and (place in sheet.header.dated or _LOSSES & set(words_of(sheet.title(place)))):
            sheet.check(f'"{sheet.title(place)}" is not used: every line counts, with its quantity as it stands.')
    return uses


def add_bills(bills: Bills, sheet: Sheet) -> None:
    """A parent may stand on its first line alone. A line that cannot be read spoils its component."""
    uses = _uses(sheet)
    exact = sheet.reading.exact_codes
    columns = {role: sheet.column(place) for role, place in uses.places.items()}
    parents = columns[Role.PARENT]
    parents = parents.take(np.maximum.accumulate(np.where(parents.filled, np.arange(sheet.count), -1)))
    quantities = columns[Role.QUANTITY].values if Role.QUANTITY in columns else np.ones(sheet.count)
    made = columns[Role.MADE].texts if Role.MADE in columns else [""] * sheet.count
    repeated = []
    for row, (parent, component) in enumerate(zip(parents.texts, columns[Role.COMPONENT].texts)):
        whole = code_key(parent, exact)
        part = code_key(component, exact)
        where = f"{sheet.origin.name}, row {sheet.numbers[row]}"
        if (to_stock := is_made_to_stock(made[row])) is None:
            bills.faults[whole] = f'{where}: made holds "{made[row]}"; write "to stock", or leave it blank'
        bills.to_stock |= {whole} if to_stock else set()
        if not (parent and component):
            continue
        bills.spelt |= {whole: parent, part: component}
        parts = bills.parts.setdefault(whole, {})
        if row in sheet.faults or not quantities[row] >= 0:
            reason = sheet.faults.get(row, f"the quantity of {component} in {parent} must be a number of 0 or more")
            bills.faults[part] = f"{where}: {reason}"
            # The parent is still a kit.
            parts.setdefault(part, 1.0)
        elif quantities[row] > 0:
            repeated += [f"{component} in {parent}"] * (part in parts)
            parts[part] = parts.get(part, 0.0) + quantities[row]
    if repeated:
        sheet.check(f"some components are on several lines of one parent, which are added up: {named(repeated)}.")
    bills.accounts += uses.accounts()
    sheet.decide_kind(TableKind.KITS)
