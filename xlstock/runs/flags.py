"""The flags of the commands that read a list."""

import argparse
from pathlib import Path

from xlstock.lists.articles import MODELS, Model
from xlstock.lists.cells.units import PERIODS
from xlstock.runs import values


def for_output(parser: argparse.ArgumentParser, kinds: str) -> None:
    add = parser.add_argument
    add("-o", "--output", type=Path, metavar="OUT", help=f"the {kinds} to write; default: a new name here")
    add("--overwrite", action="store_true", help="replace OUT if it exists")


def _for_reading(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading the files").add_argument

    def several(flag: str, **options: object) -> None:
        add(flag, action="append", default=[], **options)  # type: ignore[arg-type]

    several("--sheet", help="read only this sheet; give it once for each")
    several(
        "--column",
        type=values.column,
        metavar="NAME=HEADER",
        help="what a column holds; also NAME:UNIT, and TABLE:HEADER",
    )
    several("--where", type=values.where, metavar="COLUMN=VALUE", help="keep only these rows; != drops them")
    several("--unit", type=values.measure, metavar="UNIT=PIECES", help="the pieces in a unit of measure")
    add("--by", choices=("location", "article"), help="location: plan each article at each place")
    add("--blank", choices=("zero", "missing"), help="what a blank period means; default: missing")
    add("--unlisted", choices=("zero", "unknown"), help="the stock of an article that the stock list leaves out")
    add("--count", choices=("quantities", "lines"), help="lines: each line of demand is one unit")
    add("--weeks", choices=("starting", "ending"), help="whether a week's date is its first day or its last")
    periods = "{" + ",".join(PERIODS) + "}"
    add("--period", type=values.period, metavar=periods, help="the period of demand, or to add transactions up by")
    add("--today", type=values.day, metavar="DATE", help="as 2026-01-31; default: the end of the history")
    add("--outgoing", choices=("positive", "negative"), help="the sign of a demand, where lines have both")
    add("--codes", choices=("exact", "loose"), help="exact: letter case and leading zeros tell articles apart")
    add("--decimal", choices=("point", "comma"), help="the decimal mark, where the file leaves it in doubt")
    add("--dates", choices=("dmy", "mdy"), help="whether the day or the month comes first, likewise")
    add("--currency", metavar="CODE", help="your own currency, which needs no rate")
    add("--encoding", help="the code page of a text file, such as cp1251")


def _for_a_list(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="*", type=Path, metavar="FILE", help="workbooks or CSV files: demand, stock, item master")
    add("--example", action="store_true", help="use the made-up list that comes with xlstock")
    for_output(parser, ".xlsx or .csv")
    add("--settings", type=Path, metavar="FILE", help="take flags and the set-up from this file or workbook")
    add("--save-settings", type=Path, metavar="FILE", help="keep this run's flags and set-up in a file")
    _for_reading(parser)


def _for_stock(parser: argparse.ArgumentParser) -> None:
    _for_a_list(parser)
    parser.add_argument("--open-orders", metavar="FILE", help="a file or a sheet with article, quantity and due")
    add = parser.add_argument_group("for rows with no value of their own").add_argument
    add(
        "--service",
        type=values.service,
        help="cycle service, as 0.95 or 95 (under min-max, the share of review periods with no shortage); "
        "default, with no costs: 95",
    )
    for name in "abc":
        add(
            f"--service-{name}",
            type=values.service,
            metavar="SERVICE",
            help=f"the same, for class {name.upper()} alone",
        )
    add("--fill-rate", type=values.service, help="the share of demand to serve at once")
    add("--lead-time", type=values.duration, help="in periods, or with a unit: 14d, 10wd, 2w, 3m; default: 0")
    add("--review", type=values.duration, help="the time between orders, likewise; default: 1")
    add("--holding-rate", type=values.share, help="the yearly cost of holding, as a share of the unit cost")
    add("--shortage-cost", type=values.amount, help="the cost of a unit short")
    add("--order-cost", type=values.amount, help="the cost of an order, for min-max")
    add("--order-quantity", type=values.amount, help="the gap from the min to the max, for min-max")
    add("--model", type=values.model, default=Model.BACKORDER, help=f"one of {', '.join(MODELS)}")


def _for_deciding(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--trust", action="store_true", help="go on although the file's own figures are far apart")
    parser.add_argument("--why", metavar="ARTICLE", help="add a sheet that explains this article's figures")


def for_plan(parser: argparse.ArgumentParser) -> None:
    _for_stock(parser)
    parser.add_argument("--budget", type=values.amount, help="the most that all the levels together may be worth")
    _for_deciding(parser)


def _for_seasons(parser: argparse.ArgumentParser) -> None:
    usual = "a week and a year for days, else a year"
    parser.add_argument(
        "--season", type=values.count, metavar="N", help=f"its periods, or 1 for none; default: {usual}"
    )
    parser.add_argument("--country", type=values.country, metavar="CODE", help="follow its holidays: GB, US, DE-BW")
    parser.add_argument(
        "--event",
        type=values.event,
        action="append",
        default=[],
        metavar="NAME:DATES",
        help='as "Fair: 2026-03-09 to 2026-03-15, 2027-03-08"; it may end in "closed" or "+50%%"',
    )


def for_the_firm(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("for purchase orders").add_argument
    add("--firm", metavar="NAME", help="your firm's name")
    add("--address", help="its address; a semicolon starts a new line")
    add("--deliver-to", metavar="ADDRESS", help="where goods are to go, if elsewhere")


def _for_networks(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("for a warehouse and for kits").add_argument
    add("--warehouse", metavar="NAME", help="the location that supplies the others; it implies --by location")
    add("--transfer-time", type=values.duration, metavar="TIME", help="how long a transfer takes, as 2d; default: 0")
    add("--warehouse-sales", choices=("own", "transfers", "both"), help="what a warehouse's history holds")
    add("--kit-sales", choices=("separate", "included"), help="included: a component's history has its kits' use")
    add("--example-chain", action="store_true", help="use the made-up firm with shops and a kit")


def for_order(parser: argparse.ArgumentParser) -> None:
    _for_stock(parser)
    parser.add_argument("--budget", type=values.amount, help="the most to spend now")
    parser.add_argument(
        "--buy-list", type=Path, metavar="CSV", help="also write only the lines to order, for another system"
    )
    parser.add_argument(
        "--ahead", type=values.duration, metavar="TIME", help="also plan the orders that would follow, as for 26w or 6m"
    )
    parser.add_argument("--ahead-list", type=Path, metavar="CSV", help="also write the lines of that plan")
    _for_deciding(parser)
    _for_seasons(parser)
    _for_networks(parser)
    for_the_firm(parser)


def for_backtest(parser: argparse.ArgumentParser) -> None:
    _for_stock(parser)
    parser.add_argument("--holdout", type=int, metavar="PERIODS", help="how many to replay; default: the last quarter")
    add = parser.add_argument
    add("--rolling", action="store_true", help="replay xlstock order, which decides afresh each time")
    add("--every", type=values.count, metavar="PERIODS", help="the time between its decisions; default: 12 decisions")
    _for_seasons(parser)


def for_spares(parser: argparse.ArgumentParser) -> None:
    _for_a_list(parser)
    add = parser.add_argument
    costs = "one or several, side by side"
    add("--stockout-cost", type=values.amounts, nargs="+", action="extend", default=[], help=costs)
    add("--budget", type=values.amount, help="also give the safest kit for this spend")
    add("--safety", type=values.chance, help="also give the cheapest kit with this whole-kit safety")
    add("--prior", choices=("flat", "learnt"), default="flat", help="learnt: from the list itself")
    add("--cover", type=values.duration, default="1", help="how long an allowance must last, as 3 or 12m; default: 1")
    add("--observed", type=values.duration, help="the periods over which parts were used, for rows that do not say")


ADDERS = {"order": for_order, "plan": for_plan, "backtest": for_backtest, "spares": for_spares}


def parser_for(command: str) -> argparse.ArgumentParser:
    """A parser of that command's flags, which raises ArgumentError for a bad value."""
    parser = argparse.ArgumentParser(exit_on_error=False)
    ADDERS[command](parser)
    return parser
