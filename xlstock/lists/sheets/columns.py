"""Which column is used for each role. What a header says is tested against the cells below it."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace

import numpy as np

from xlstock.errors import XlstockError
from xlstock.lists.articles import Account
from xlstock.lists.cells import kinds
from xlstock.lists.cells.headers import Meaning, Trust
from xlstock.lists.cells.text import folded, words_of
from xlstock.lists.roles import DEMAND_ROLES, LINE_ROLES, NUMBER_ROLES, STOCK_ROLES, Role
from xlstock.lists.sheets.sheet import Sheet
from xlstock.lists.tables.table import Column

# Counts of units, which a column of money must not stand for.
UNIT_ROLES = STOCK_ROLES | LINE_ROLES | {Role.MEAN, Role.FORECAST, Role.CURRENT_LEVEL, Role.MIN_ORDER}
# Where several columns claim one of these, the surest is taken without a word.
HARMLESS_RIVALS = frozenset(Role) - NUMBER_ROLES - {Role.LAW, Role.MODEL} | {Role.CURRENT_LEVEL, Role.RECEIVED}
NO_ARTICLE = 'no column names the article; name it with --column article="HEADER"'
# The words for a column that is used without being passed on, and its role.
DATE = "date"
DUE = "due"
ON_ORDER = "on order"
RECEIVED = "received already"
RECEIPTS = "not used: receipts are no demand"
POOLED = "location, pooled"
# In a doubt about that.
POOLED_OVER = "pooled over"
UNIT_SIZE = "the pieces in a unit"
ORDER_NUMBER = "the order's number"
ORDERED_FROM = "the order's supplier"
ADDRESS = "the supplier's address"
CLOSED_FROM = "closed from"
CLOSED_TO = "closed to"
EXPIRES = "the lot's date of expiry"
_SAID_ROLES = {
    EXPIRES: Role.EXPIRES,
    DATE: Role.DATE,
    DUE: Role.DUE,
    ON_ORDER: Role.ON_ORDER,
    RECEIVED: Role.RECEIVED,
    RECEIPTS: Role.RECEIVED,
    POOLED: Role.LOCATION,
    UNIT_SIZE: Role.UNIT_SIZE,
    ORDER_NUMBER: Role.DOCUMENT,
    ORDERED_FROM: Role.SUPPLIER,
    ADDRESS: Role.ADDRESS,
    CLOSED_FROM: Role.CLOSED_FROM,
    CLOSED_TO: Role.CLOSED_TO,
}


@dataclass
class Uses:
    """What becomes of a sheet's columns: `places` by role, and words for any that is used otherwise or left out."""

    sheet: Sheet
    places: dict[Role, int] = field(default_factory=dict)
    said: dict[int, str] = field(default_factory=dict)

    def leave_out(self, place: int, why: str) -> None:
        self.said[place] = f"not used: {why}"

    def is_free(self, place: int) -> bool:
        return place not in self.said and place not in self.places.values()

    def _taken(self, place: int, roles: dict[int, Role]) -> Role | None:
        """The role under which the column would be used in the same way again."""
        sheet = self.sheet
        said = self.said.get(place, "")
        if place in sheet.header.gathered:
            return Role.ON_HAND
        if place in roles or said in _SAID_ROLES:
            return roles.get(place) or _SAID_ROLES[said]
        if sheet.role(place) is Role.LOCATION and not said and roles.keys() & set(sheet.claiming(Role.LOCATION)):
            return Role.LOCATION
        is_headed = (
            not kinds.STATUS_HEADERS.isdisjoint(words_of(sheet.title(place)))
            or folded(sheet.title(place)) in kinds.KIND_HEADERS
        )
        in_use = bool(said) and not said.startswith("not used")
        return (
            Role.STATUS
            if in_use or (is_headed and not said and sheet.may_tell_status(place) and place in sheet.places)
            else None
        )

    def accounts(self, skipped: Collection[int] = ()) -> list[Account]:
        """What became of each column, but for those that are `skipped`."""
        sheet = self.sheet
        roles = {place: role for role, place in self.places.items()}
        accounts = []
        for place in sheet.all_places:
            account = sheet_account(sheet, place, self.said.get(place, "not used"), self._taken(place, roles))
            if place in sheet.header.gathered:
                accounts.append(replace(account, meaning="on_hand, added up"))
            elif place in roles and place not in self.said:
                meaning = f"{roles[place]}{_in_units(sheet.meaning(place))}"
                accounts.append(replace(account, meaning=meaning, role=roles[place]))
            elif place not in skipped:
                accounts.append(account)
        return accounts


def sheet_account(sheet: Sheet, place: int, meaning: str, taken: Role | None) -> Account:
    origin = sheet.origin
    return Account(
        origin.prefixed(sheet.title(place)), meaning, None, origin.prefixed(origin.name), sheet.title(place), taken
    )


def _in_units(found: Meaning | None) -> str:
    if not found or not found.unit or found.role not in NUMBER_ROLES:
        return ""
    return f" ({found.unit})" if found.span == 1 else f" ({found.span:g} {found.unit}s)"


def objection(sheet: Sheet, place: int) -> str:
    """Why the column does not hold what its header seems to say; or "" if it may."""
    found = sheet.header.meanings[place]
    if found.trust is Trust.TOLD:
        return ""
    if found.role in UNIT_ROLES and (found.money or sheet.holds_money(place)):
        return "it is money, not units"
    if found.role in STOCK_ROLES | {Role.CURRENT_LEVEL} and found.unit:
        return f"it is in {found.unit}s, not units"
    if found.spelling == "stockout" and not sheet.claiming(Role.RECEIVED):
        return "it may count stock-outs"
    if found.role in NUMBER_ROLES and found.trust is not Trust.SURE and not sheet.holds_numbers(place):
        return "it holds no numbers"
    return ""


def flag_for(sheet: Sheet, role: Role, place: int) -> str:
    """The flag that gives the column that role. It names the table too, if another has that header."""
    title = sheet.title(place)
    table = f"{sheet.origin.name}:" if folded(title) in sheet.origin.shared else ""
    return f'--column {role}="{table}{title}"'


def _same_figures(sheet: Sheet, first: int, second: int) -> bool:
    return np.array_equal(sheet.column(first).values, sheet.column(second).values, equal_nan=True)


def _settle(sheet: Sheet, role: Role, claims: list[int]) -> int:
    """Two sure headers are for the user to settle. Else the surer wins; of several spans of time, the longest."""
    meanings = [sheet.header.meanings[place] for place in claims]
    rivals = [place for place, found in zip(claims, meanings) if found.trust is meanings[0].trust]
    if role in HARMLESS_RIVALS or meanings[0].trust is Trust.TOLD:
        return claims[0]
    if not meanings[0].vague and all(found.vague for found in meanings[1:]):
        return claims[0]
    spans = {place: found.span * found.unit.days for place, found in zip(claims, meanings) if found.unit}
    if role is Role.DEMAND and len(rivals) > 1 and len({spans.get(place) for place in rivals} - {None}) == len(rivals):
        rivals.sort(key=lambda place: abs(np.log(spans[place] / 365)))
    elif meanings[0].trust is Trust.SURE and len(rivals) > 1 and not _same_figures(sheet, *rivals[:2]):
        raise XlstockError(
            f'both "{sheet.title(rivals[0])}" and "{sheet.title(rivals[1])}" look like {role}; '
            f'choose with --column {role}="HEADER", or rename one'
        )
    chosen = rivals[0]
    for other, found in zip(claims, meanings):
        explained = found.net_of_reserved and sheet.claiming(Role.RESERVED)
        if other != chosen and not explained and not _same_figures(sheet, chosen, other):
            sheet.check(
                f'"{sheet.title(chosen)}" is read as {role}, and "{sheet.title(other)}", which differs, is not used. '
                f"For that one, give {flag_for(sheet, role, other)}.",
                place=other,
            )
    return chosen


def choose(uses: Uses, roles: Collection[Role]) -> None:
    """Give each of those roles to the free column that has the best claim to it."""
    sheet = uses.sheet
    for role in sorted(set(roles) - set(uses.places) - {Role.IGNORE, Role.HISTORY}):
        claims = [place for place in sheet.claiming(role) if uses.is_free(place)]
        objections = {place: why for place in claims if (why := objection(sheet, place))}
        claims = [place for place in claims if place not in objections]
        claims = [place for place in claims if sheet.sample(place)] or claims
        if claims:
            uses.places[role] = _settle(sheet, role, claims)
        for place, why in objections.items():
            uses.leave_out(place, why)
            if not claims and sheet.holds_numbers(place) and role in STOCK_ROLES | DEMAND_ROLES:
                text = (
                    f'"{sheet.title(place)}" is not used: {why}. If it is units, give {flag_for(sheet, role, place)}.'
                )
                sheet.check(text, place=place)


def name_the_article(uses: Uses) -> None:
    """With no column of codes, the names serve."""
    if Role.ARTICLE not in uses.places and Role.NAME in uses.places:
        uses.places[Role.ARTICLE] = uses.places.pop(Role.NAME)


def unused_column(sheet: Sheet, place: int) -> Column:
    return replace(sheet.column(place), meaning=None)
