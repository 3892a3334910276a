"""What a column can hold. The names are those of `--column`."""

from enum import StrEnum, auto


class Role(StrEnum):
    ARTICLE = auto()
    MEAN = auto()
    DEMAND = auto()
    SD = auto()
    LEAD_TIME = auto()
    LEAD_TIME_SD = auto()
    REVIEW = auto()
    UNIT_COST = auto()
    PRICE = auto()
    SALVAGE = auto()
    HOLDING_COST = auto()
    HOLDING_RATE = auto()
    SHORTAGE_COST = auto()
    ORDER_COST = auto()
    SERVICE = auto()
    FILL_RATE = auto()
    ON_HAND = auto()
    ON_ORDER = auto()
    LAW = auto()
    MODEL = auto()
    MIN_ORDER = auto()
    PACK_SIZE = auto()
    CURRENT_LEVEL = auto()
    OFFERED = auto()
    DATE = auto()
    QUANTITY = auto()
    CONSUMED = auto()
    OBSERVED = auto()
    PART_CLASS = auto()
    IGNORE = auto()


WORD_ROLES = frozenset({Role.ARTICLE, Role.LAW, Role.MODEL, Role.PART_CLASS, Role.DATE})
SHARE_ROLES = frozenset({Role.SERVICE, Role.FILL_RATE, Role.HOLDING_RATE})
