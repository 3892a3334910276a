"""Messages and roles in the words of the Set-up sheet. A buyer in a spreadsheet never sees a flag."""

import re

from xlstock.lists.roles import Role
from xlstock.lists.set_up import NOT_USED
from xlstock.runs.set_up.settings_rows import SETTINGS

# Each role as the sheet names it, with what it means; the commonest first.
ROLES: dict[str, tuple[str, str]] = {
    NOT_USED: (NOT_USED, "Passed over, with a doubt if it looks as if it matters"),
    Role.IGNORE: ("ignore", "Passed over, with no doubt"),
    Role.ARTICLE: ("article", "The code on which the tables are joined"),
    Role.NAME: ("name", "The article's description"),
    Role.DATE: ("date", "Of a sale or a movement; or its year, month and day, each in a column"),
    Role.QUANTITY: ("quantity", "The units sold or moved on a line"),
    Role.HISTORY: ("history", "The units sold in one period"),
    Role.ON_HAND: ("on hand", "The stock now. Several such columns are added up."),
    Role.UNIT_COST: ("unit cost", "What you pay for a unit"),
    Role.PRICE: ("selling price", "What a customer pays for one"),
    Role.LEAD_TIME: ("lead time", "From an order to its arrival"),
    Role.SUPPLIER: ("supplier", "Whom you buy it from"),
    Role.ON_ORDER: ("on order", "Ordered, and still to come"),
    Role.DUE: ("due", "When an open order will arrive"),
    Role.RECEIVED: ("received", "The units that came in on a line"),
    Role.STATUS: ("status", "Says which rows count: sale or receipt, open or closed, blocked, discontinued"),
    Role.DOCUMENT: ("order number", "Of an open order; or what joins order heads to their lines"),
    Role.LOCATION: ("location", "The warehouse or shop"),
    Role.GROUP: ("group", "Articles that share a season"),
    Role.UNIT: ("unit", "Of measure, such as pieces or boxes"),
    Role.UNIT_SIZE: ("unit size", "The pieces in the unit of a line of sales or orders"),
    Role.PRICED_PER: ("priced per", "The units that the cost and the price are for, if not one"),
    Role.PACK_SIZE: ("pack size", "Orders are multiples of it"),
    Role.MIN_ORDER: ("min order", "The least quantity of an order"),
    Role.SUPPLIER_MINIMUM: ("supplier minimum", "The least value of a supplier's order"),
    Role.ORDER_DAYS: ("order days", 'The weekdays on which the supplier takes orders, as "Mon, Thu"'),
    Role.CLOSED_FROM: ("closed from", "The first day of a supplier's closure"),
    Role.CLOSED_TO: ("closed to", "Its last day"),
    Role.CURRENCY: ("currency", "That of the unit cost and the supplier's minimum"),
    Role.RATE: ("rate", "How much of your own currency one of theirs is"),
    Role.ADDRESS: ("address", "The supplier's, for the purchase order. Several such columns are its lines."),
    Role.SUPPLIER_CODE: ("supplier code", "The supplier's own code for the article"),
    Role.PURCHASE_UNIT: ("purchase unit", 'What the supplier counts it in, as "box of 12"'),
    Role.PREFERRED: ("preferred", "Marks the one to use of an article's several suppliers"),
    Role.DISCONTINUED: ("discontinued", "Marks an article that is never to be ordered again"),
    Role.REPLACED_BY: ("replaced by", "The article that takes over its history, stock and open orders"),
    Role.LIKE: ("like", "The article from whose history a new one starts"),
    Role.SUPPLIED_BY: ("supplied by", 'The location that supplies this one; blank or "direct" where it is bought'),
    Role.TRANSFER_PACK: ("transfer pack", "Transfers are multiples of it, where it is not the pack size"),
    Role.PARENT: ("parent", "In a table of kits: the kit"),
    Role.COMPONENT: ("component", "In a table of kits: a part of it"),
    Role.MADE: ("made", '"to stock" for a kit that is held, and not picked when it is sold'),
    Role.EXPIRES: ("expires", "The date of expiry of a line of stock"),
    Role.SHELF_LIFE: ("shelf life", "How long goods keep once they have arrived"),
    Role.RESERVED: ("reserved", "On hand, and promised to customers"),
    Role.BACKLOG: ("backlog", "Owed to customers"),
    Role.MEAN: ("mean", "The usual demand, for articles with no history"),
    Role.SD: ("sd", "Its standard deviation"),
    Role.FORECAST: ("forecast", "Your own, which wins over ours"),
    Role.PROMOTION: ("promotion", "1 in the periods that have one"),
    Role.OFFERED: ("offered", "The stock on offer, which capped sales"),
    Role.REVIEW: ("review", "The time between the article's orders"),
    Role.LEAD_TIME_SD: ("lead time sd", "How far the lead time strays"),
    Role.SERVICE: ("service", "The article's own cycle service"),
    Role.FILL_RATE: ("fill rate", "Or its own fill rate"),
    Role.HOLDING_COST: ("holding cost", "Of a unit, for a time"),
    Role.HOLDING_RATE: ("holding rate", "The same, as a share of the unit cost"),
    Role.SHORTAGE_COST: ("shortage cost", "Of a unit short"),
    Role.SALVAGE: ("salvage", "What a unit left over fetches"),
    Role.ORDER_COST: ("order cost", "Of placing an order, for min-max"),
    Role.ORDER_QUANTITY: ("order quantity", "From the min to the max"),
    Role.MODEL: ("model", "The article's own way of ordering"),
    Role.LAW: ("law", "Its demand law"),
    Role.LEVEL_OVERRIDE: ("level override", "A level of your own"),
    Role.ORDER_OVERRIDE: ("order override", "An order of your own, for one day"),
    Role.OVERRIDE_UNTIL: ("override until", "The last day on which your level holds"),
    Role.CURRENT_LEVEL: ("current level", "Your system's level, for a backtest"),
    Role.DEMAND: ("demand", "A total sold, where nothing else gives the demand"),
    Role.CONSUMED: ("consumed", "For spares: the parts used"),
    Role.OBSERVED: ("observed", "For spares: over how many periods"),
    Role.PART_CLASS: ("part class", "For spares: the class to total by"),
}
_NAMES = {setting.flag: setting.shown for setting in reversed(SETTINGS)}
_VALUES = {setting.flag: setting.choices for setting in SETTINGS}


def role_name(role: str) -> str:
    return ROLES[role][0] if role in ROLES else role


def capitalised(text: str) -> str:
    """A file's name at its start stays as it is spelt."""
    return text if re.match(r"[^\s:]+[:,] ", text) else text[:1].upper() + text[1:]


def _column(found: re.Match[str]) -> str:
    role = f'the role "{role_name(found["role"])}"'
    if re.fullmatch(r"HEADER|FIRST\.\.LAST", found["header"]):
        return f"{found['give'] or ''}{'it ' * bool(found['give'])}{role}"
    return f'{found["give"]}"{found["header"]}" {role}' if found["give"] else f'{role} for "{found["header"]}"'


def _setting(found: re.Match[str]) -> str:
    flag = found["flag"]
    value = (found["value"] or "").strip()
    if flag not in _NAMES:
        return found[0]
    if value in _VALUES[flag] or "=" in value or value[:1].isdigit():
        return f'"{_NAMES[flag]}: {value.strip(chr(34))}"'
    return f'"{_NAMES[flag]}"{found["value"] or ""}'


def in_sheet_words(text: str) -> str:
    """The message with each flag named as the Set-up sheet shows it."""
    text = re.sub(r'give --column "\w+:(\w+)=(.+?)"', r'set the unit of "\2" to \1', text)
    text = re.sub(r'(?P<give>give )?--column (?P<role>\w+)="(?P<header>.+?)"', _column, text)
    text = re.sub(r'give --open-orders (".+?")', r'set \1 to "open orders"', text)
    text = text.replace("choose with --sheet, once for each sheet to read", f'set the others to "{NOT_USED}"')
    text = text.replace("give --trust", "mark this as seen").replace("a --column history", 'the role "history"')
    return re.sub(r'--(?P<flag>[a-z][a-z-]*)(?P<value> "[^"]+"| [\w=!]+)?', _setting, text)


def as_a_sentence(message: str) -> str:
    return f"{capitalised(in_sheet_words(message))}."
