"""The settings that the Set-up sheet has. Each row stands for a flag."""

from dataclasses import dataclass

from xlstock.lists.cells.text import folded
from xlstock.lists.cells.units import PERIODS


@dataclass(frozen=True)
class Setting:
    """One with a `command` serves only that. `asked` is the question that the sheet shows in place of its label."""

    label: str
    flag: str
    help: str
    choices: tuple[str, ...] = ()
    command: str = ""
    asked: str = ""

    @property
    def shown(self) -> str:
        return self.asked or self.label


QUESTIONS = [
    Setting("Time between orders", "review", "As 1w, 14d or 1m", asked="How often do you order?"),
    Setting(
        "Lead time",
        "lead-time",
        "For articles with none, as 14d, 10wd (working days) or 3m",
        asked="How long does delivery take?",
    ),
    Setting(
        "Cycle service",
        "service",
        "The share of review periods with no shortage. Blank: your costs, or else 95%.",
        asked="What service do you aim at?",
    ),
    Setting(
        "Model",
        "model",
        "For what is out of stock. Blank: they wait.",
        ("yes: backorder", "no: lost-sales", "one-period", "min-max"),
        asked="Do customers wait?",
    ),
]
DECIMAL = Setting("Decimal mark", "decimal", "For numbers that are stored as text", ("point", "comma"))
DATES = Setting("Dates", "dates", "Day first or month first, for dates that are stored as text", ("dmy", "mdy"))
OUTGOING = Setting("Demand's sign", "outgoing", "Where lines have both", ("positive", "negative"))
FORMS = {setting.flag: setting for setting in (DECIMAL, DATES, OUTGOING)}
# Each is shown only to a firm that it can concern.
FOR_LOCATIONS = [
    Setting("Warehouse", "warehouse", "The location that supplies all the others, unless a table says otherwise"),
    Setting("Transfer time", "transfer-time", "From the warehouse to a shop, as 2d. Blank: at once."),
    Setting(
        "The warehouse's history is",
        "warehouse-sales",
        "Sales to its own customers, its transfers to the shops, or both. Blank: as it seems.",
        ("own", "transfers", "both"),
    ),
]
KIT_SALES = Setting(
    "Kit sales are",
    "kit-sales",
    "included, if a component's history already has what its kits used. Blank: separate, so that is added.",
    ("separate", "included"),
)
SECTIONS = {
    "Ordering": [
        Setting("Most to spend now", "budget", "For Order now. It holds until you clear it.", command="order"),
        Setting("Most that levels may be worth", "budget", "For Plan this sheet", command="plan"),
        Setting("Plan ahead", "ahead", "How far to plan the orders that would follow, as 26w or 6m", command="order"),
        Setting("Today", "today", "Blank: the day after the history ends. Clear it before next week's run."),
        Setting("Season", "season", "Its length in periods, or 1 for none. Blank: a year, and a week for days."),
        Setting("Country", "country", "For its public holidays. As GB or US, or with the region, as DE-BW."),
        Setting(
            "Event",
            "event",
            'As "Fair: 2026-03-09 to 2026-03-15", then "closed" or "+50%" if known. One a row.',
        ),
    ],
    "Your firm, for purchase orders": [
        Setting("Your firm's name", "firm", ""),
        Setting("Your address", "address", "A semicolon starts a new line"),
        Setting("Deliver to", "deliver-to", "Blank: your address"),
        Setting("Your currency", "currency", "As EUR. Any other needs a rate in the suppliers table."),
    ],
    "Targets and costs, for articles with none of their own": [
        Setting("Service for class A", "service-a", "For the articles that make 80% of the value of demand"),
        Setting("Service for class B", "service-b", "For the next 15%"),
        Setting("Service for class C", "service-c", "For the rest"),
        Setting("Fill rate", "fill-rate", "The share of units to serve at once"),
        Setting("Holding rate", "holding-rate", "A year, as a share of the unit cost"),
        Setting("Shortage cost", "shortage-cost", "Of a unit short"),
        Setting("Order cost", "order-cost", "Of an order, for min-max"),
        Setting("Order quantity", "order-quantity", "From the min to the max, for min-max"),
    ],
    "More about your data": [
        Setting("Keep only rows where", "where", "As Status=Done, or Type!=Transfer. One a row."),
        Setting("Pieces in a unit", "unit", "As Box=12. One a row."),
        Setting("Plan by", "by", "location: each article at each place", ("article", "location")),
        Setting("A blank period is", "blank", "Blank: missing", ("missing", "zero")),
        Setting(
            "Stock that is not listed is", "unlisted", "zero, if sold-out articles are left out", ("unknown", "zero")
        ),
        Setting("Demand is counted in", "count", "lines, if each line is one unit", ("quantities", "lines")),
        Setting("A week's date is its", "weeks", "First day, or last", ("starting", "ending")),
        Setting("Period", "period", "Of the demand, or to add transactions up by", tuple(PERIODS)),
        Setting("Codes", "codes", "exact: letter case and leading zeros tell articles apart", ("loose", "exact")),
        Setting("Text encoding", "encoding", "Of the command's text files, such as cp1251"),
        *FORMS.values(),
    ],
}
# The tables' own rows say all that these do, so they are shown only until a reading has taken them up.
SUPERSEDED = [
    Setting("Sheet to read", "sheet", "Sales, stock or item master, one a row"),
    Setting("Sheet of open orders", "open-orders", "Blank: it is found by its name or its due dates."),
    Setting("A column holds", "column", "As lead_time=Wait, lead_time:days=Wait or ignore=Stock"),
]
SETTINGS = [*QUESTIONS, *(setting for section in SECTIONS.values() for setting in section), *SUPERSEDED]
SETTINGS += [*FOR_LOCATIONS, KIT_SALES]
BY_LABEL = {folded(name): setting for setting in SETTINGS for name in (setting.label, setting.shown)}
