"""The flags of the commands that read a list."""

import argparse
from pathlib import Path

from xlstock.cli import values
from xlstock.lists.articles import MODELS, Model
from xlstock.lists.cells.units import PERIODS


def for_output(parser: argparse.ArgumentParser, kinds: str) -> None:
    parser.add_argument(
        "-o", "--output", type=Path, metavar="OUT", help=f"the {kinds} to write; default: a new name here"
    )
    parser.add_argument("--overwrite", action="store_true", help="replace OUT if it exists")


def _reads_a_list(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", nargs="?", type=Path, metavar="FILE", help="the list: .xlsx, .xls or .csv")
    parser.add_argument("--example", action="store_true", help="use the made-up list that comes with xlstock")
    for_output(parser, ".xlsx or .csv")
    add = parser.add_argument_group("reading the file").add_argument
    add("--sheet", help="the sheet to read, where several hold a list")
    add("--column", type=values.column, action="append", default=[], metavar="NAME=HEADER", help="what a column holds")
    add("--blank", choices=("zero", "missing"), help="what a blank period means; default: missing")
    add("--period", choices=tuple(PERIODS), help="the period that demand is given in, or to add transactions up by")
    add("--decimal", choices=("point", "comma"), help="the decimal mark, where the file leaves it in doubt")
    add("--dates", choices=("dmy", "mdy"), help="whether the day or the month comes first, likewise")
    add("--encoding", help="the code page of a text file, such as cp1251")


def _takes_defaults(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("for rows with no value of their own").add_argument
    add(
        "--service",
        type=values.service_value,
        help="cycle service, as 0.95 or 95; default, with no costs: 95",
    )
    add("--fill-rate", type=values.service_value, help="the share of demand to serve at once")
    add("--lead-time", type=values.duration, help="in periods, or with a unit: 14d, 2w, 3m; default: 0")
    add("--review", type=values.duration, help="the time between orders, likewise; default: 1")
    add("--holding-rate", type=values.share_value, help="the yearly cost of holding, as a share of the unit cost")
    add("--shortage-cost", type=values.amount, help="the cost of a unit short")
    add("--order-cost", type=values.amount, help="the cost of an order, for min-max")
    add("--model", type=values.model, default=Model.BACKORDER, help=f"one of {', '.join(MODELS)}")


def for_plan(parser: argparse.ArgumentParser) -> None:
    _reads_a_list(parser)
    _takes_defaults(parser)
    parser.add_argument("--budget", type=values.amount, help="the most that all the levels together may be worth")


def for_backtest(parser: argparse.ArgumentParser) -> None:
    _reads_a_list(parser)
    _takes_defaults(parser)
    parser.add_argument("--holdout", type=int, metavar="PERIODS", help="how many to replay; default: the last quarter")


def for_spares(parser: argparse.ArgumentParser) -> None:
    _reads_a_list(parser)
    add = parser.add_argument
    add(
        "--stockout-cost",
        type=values.amounts,
        nargs="+",
        action="extend",
        default=[],
        help="one or several, side by side",
    )
    add("--budget", type=values.amount, help="also give the safest kit for this spend")
    add("--safety", type=values.target_value, help="also give the cheapest kit with this whole-kit safety")
    add("--prior", choices=("flat", "learnt"), default="flat", help="learnt: from the list itself")
    add(
        "--cover",
        type=values.duration,
        default="1",
        help="how long an allowance must last, in periods or as 12m; default: 1",
    )
    add("--observed", type=values.duration, help="the periods over which parts were used, for rows that do not say")
