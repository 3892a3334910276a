"""What was released keeps working. The files beside this one were saved by a release; never regenerate them."""

import json
from pathlib import Path

import pytest

from tests.released.surface import RECORD, surface
from xlstock.lists.examples import EXAMPLE_FIRM

HERE = Path(__file__).parent
FLAGS = "--service", "98", "--review", "2w", "--budget", "9000"


@pytest.fixture
def order(run):
    sales, items, open_orders, _ = EXAMPLE_FIRM
    return lambda *flags, **more: run(sales, *flags, job="order", items=items, open_orders=open_orders, **more)


def test_nothing_released_has_gone(tmp_path):
    offered = surface(tmp_path)
    for owner, names in json.loads(RECORD.read_text()).items():
        assert set(names) <= offered[owner], owner


def test_a_settings_file_of_format_1(order):
    assert order("--settings", str(HERE / "settings-1.toml")).rows == order(*FLAGS).rows != order().rows


def test_a_settings_sheet_of_format_1(order):
    assert order(settings=HERE / "settings-sheet-1.xlsx").rows == order(*FLAGS).rows


def test_an_order_workbook_of_format_1(order):
    rows = {row["article"]: row for row in order(last=HERE / "order-1.xlsx").rows}
    assert (len(rows), rows["G1010"]["level"], rows["G1060"]["order"]) == (25, "500", "120")


@pytest.mark.parametrize("name", ["order-2.xlsx", "settings-2.toml"])
def test_a_set_up_of_format_2(order, name):
    assert order("--settings", str(HERE / name)).rows == order(*FLAGS[:4], "--column", "ignore=Pack size").rows
