"""What a column can hold. The names are those of `--column`."""

from enum import StrEnum, auto


class Role(StrEnum):
    ARTICLE = auto()
    NAME = auto()
    LOCATION = auto()
    GROUP = auto()
    PART_CLASS = auto()
    SUPPLIER = auto()
    UNIT = auto()
    LAW = auto()
    MODEL = auto()
    DATE = auto()
    DUE = auto()
    HISTORY = auto()
    QUANTITY = auto()
    RECEIVED = auto()
    DEMAND = auto()
    MEAN = auto()
    SD = auto()
    FORECAST = auto()
    OFFERED = auto()
    PROMOTION = auto()
    LEAD_TIME = auto()
    LEAD_TIME_SD = auto()
    REVIEW = auto()
    UNIT_COST = auto()
    PRICE = auto()
    PRICED_PER = auto()
    SALVAGE = auto()
    HOLDING_COST = auto()
    HOLDING_RATE = auto()
    SHORTAGE_COST = auto()
    ORDER_COST = auto()
    SERVICE = auto()
    FILL_RATE = auto()
    ON_HAND = auto()
    ON_ORDER = auto()
    RESERVED = auto()
    BACKLOG = auto()
    MIN_ORDER = auto()
    ORDER_QUANTITY = auto()
    PACK_SIZE = auto()
    SUPPLIER_MINIMUM = auto()
    CURRENT_LEVEL = auto()
    LEVEL_OVERRIDE = auto()
    ORDER_OVERRIDE = auto()
    CONSUMED = auto()
    OBSERVED = auto()
    STATUS = auto()
    DOCUMENT = auto()
    UNIT_SIZE = auto()
    ORDER_DAYS = auto()
    CLOSED_FROM = auto()
    CLOSED_TO = auto()
    CURRENCY = auto()
    RATE = auto()
    ADDRESS = auto()
    SUPPLIER_CODE = auto()
    PURCHASE_UNIT = auto()
    PREFERRED = auto()
    DISCONTINUED = auto()
    REPLACED_BY = auto()
    LIKE = auto()
    OVERRIDE_UNTIL = auto()
    SUPPLIED_BY = auto()
    TRANSFER_PACK = auto()
    PARENT = auto()
    COMPONENT = auto()
    MADE = auto()
    EXPIRES = auto()
    SHELF_LIFE = auto()
    IGNORE = auto()


# Columns that describe an article in words.
LABEL_ROLES = frozenset({Role.ARTICLE, Role.NAME, Role.LOCATION, Role.GROUP, Role.PART_CLASS, Role.SUPPLIER, Role.UNIT})
LABEL_ROLES |= {Role.SUPPLIED_BY, Role.MADE}
# Columns that say how to read a row, and nothing of its article.
READING_ROLES = frozenset({Role.DATE, Role.DUE, Role.STATUS, Role.DOCUMENT, Role.UNIT_SIZE})
READING_ROLES |= {Role.PARENT, Role.COMPONENT, Role.EXPIRES}
# How an article is bought from one supplier, beside the lead time, the cost and the lot sizes.
BUYING_ROLES = frozenset({Role.ORDER_DAYS, Role.CLOSED_FROM, Role.CLOSED_TO, Role.CURRENCY, Role.RATE, Role.ADDRESS})
BUYING_ROLES |= {Role.SUPPLIER_CODE, Role.PURCHASE_UNIT, Role.PREFERRED}
LIFE_CYCLE_ROLES = frozenset({Role.DISCONTINUED, Role.REPLACED_BY, Role.LIKE})
# No line of a sale says these of its article.
MASTER_ROLES = BUYING_ROLES | LIFE_CYCLE_ROLES | {Role.OVERRIDE_UNTIL}
NUMBER_ROLES = frozenset(Role) - LABEL_ROLES - READING_ROLES - MASTER_ROLES - {Role.LAW, Role.MODEL, Role.IGNORE}
NUMBER_ROLES |= {Role.RATE}
# What a line of a transaction list may count its demand in.
LINE_ROLES = frozenset({Role.QUANTITY, Role.DEMAND, Role.CONSUMED})
# A list with no history needs one of these.
DEMAND_ROLES = frozenset({Role.MEAN, Role.DEMAND, Role.CONSUMED, Role.FORECAST})
# Units of stock, which add up over places.
STOCK_ROLES = frozenset({Role.ON_HAND, Role.ON_ORDER, Role.RESERVED, Role.BACKLOG})
# Figures that are counted in a table's unit of measure, and figures that are for one such unit.
COUNT_ROLES = STOCK_ROLES | DEMAND_ROLES | {Role.SD, Role.OFFERED, Role.MIN_ORDER, Role.ORDER_QUANTITY, Role.PACK_SIZE}
COUNT_ROLES |= {Role.CURRENT_LEVEL, Role.LEVEL_OVERRIDE, Role.ORDER_OVERRIDE, Role.TRANSFER_PACK}
TIME_ROLES = frozenset({Role.LEAD_TIME, Role.LEAD_TIME_SD, Role.REVIEW, Role.SHELF_LIFE})
PRICE_ROLES = frozenset({Role.UNIT_COST, Role.PRICE, Role.HOLDING_COST, Role.SHORTAGE_COST, Role.SALVAGE})
