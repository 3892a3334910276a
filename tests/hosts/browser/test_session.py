"""The page's buttons from week to week. The shop's level is 40 for each article."""

import io
import zipfile

import openpyxl
import pytest

from tests.books import ROOT
from tests.hosts.browser.native import Page, Refused
from tests.memory.shop import exports, monday
from tests.running import write_workbook
from xlstock.hosts.browser import dropped, session, view
from xlstock.lists.examples import EXAMPLE_FIRM

STOCK = {"A": 5, "B": 10, "C": 0}


@pytest.fixture
def export(tmp_path):
    def written(week=0, stock=STOCK, name="shop.xlsx"):
        write_workbook(tmp_path / name, exports(week, stock))
        return tmp_path / name

    return written


@pytest.fixture
def page(export):
    page = Page()
    page.confirm_and_order(export())
    return page


def test_what_is_placed_is_not_ordered_again_next_week(page, export, tmp_path):
    assert page.orders() == {"A": 35, "B": 30, "C": 40}
    page.type("Buy", "Order, A", "50")
    assert page.ask("parties") == [
        ["", "All: 3 lines, 240.00"],
        ["Acme", "Acme: 2 lines, 160.00"],
        ["Birch", "Birch: 1 line, 80.00"],
    ]
    page.ask("place", supplier="Acme")
    assert [
        cell["label"] for row in page.view("Buy")["rows"] for cell in row["cells"] if "Order," in cell["label"]
    ] == ["Order, C"]
    assert page.state["would_lose_work"]
    book = page.save(tmp_path)
    assert (book.name, page.state["would_lose_work"]) == ("xlstock-orders-2026-03-30-to-XS-00001.xlsx", False)
    later = Page()
    later.add(book, export(1, {"A": 0, "B": 0, "C": 0}))
    later.ask("order")
    assert later.orders() == {"B": 10, "C": 40}


def test_a_role_corrected_on_set_up_is_used_and_remembered(export, tmp_path):
    page = Page()
    page.add(export())
    page.ask("order")
    page.type("Set-up", "Unit cost", "pack size")
    page.ask("order")
    assert page.orders()["A"] == 36
    later = Page()
    later.add(page.save(tmp_path), export(1))
    later.ask("order")
    assert later.orders()["A"] == 36


@pytest.mark.parametrize("text", ["ten", "-5", "=1+1"])
def test_an_order_that_is_no_quantity_is_refused(page, text):
    with pytest.raises(Refused, match="not kept"):
        page.type("Buy", "Order, A", text)
    assert page.orders()["A"] == 35


def test_lines_worked_out_from_other_files_cannot_be_placed(page, export):
    page.add(export(0, STOCK | {"A": 25}))
    with pytest.raises(Refused, match="Order now"):
        page.ask("place", supplier=None)
    page.ask("order")
    assert page.orders()["A"] == 15


def test_last_weeks_export_under_another_name_gets_a_check(page, export):
    page.add(export(1, name="shop-2.xlsx"))
    assert "the same columns" in page.ask("order")["message"] + page.state["checks"]


def test_a_workbook_does_not_replace_unsaved_work(page, tmp_path):
    book = page.save(tmp_path)
    page.ask("place", supplier=None)
    with pytest.raises(Refused, match="would replace"):
        page.add(book)
    assert len(page.lines("Placed")) == 3


def test_the_example_does_not_mix_with_the_buyers_files(export):
    page = Page()
    page.ask("example")
    page.ask("place", supplier=None)
    page.confirm_and_order(export())
    assert page.state["files"] == ["shop.xlsx"]
    assert not page.state["has_placed"]


@pytest.mark.parametrize("call", ["order", "place", "backtest", "save"])
def test_cancelling_at_any_chance_changes_nothing(page, call):
    page.type("Buy", "Order, A", "50")
    before = page.state, page.view("Buy")
    for chances in (0, 1):
        answers = iter([False] * chances)
        page.cancels = lambda answers=answers: next(answers, True)
        with pytest.raises(Refused, match="cancelled"):
            page.ask(call, **{"supplier": None} if call == "place" else {})
        assert (page.state, page.view("Buy")) == before


@pytest.mark.parametrize(
    ("module", "limit"),
    [(dropped, "MOST_BYTES"), (dropped, "MOST_UNPACKED"), (session, "MOST_ARTICLES"), (session, "MOST_HISTORY")],
)
def test_too_much_is_refused_with_the_way_out(export, monkeypatch, module, limit):
    monkeypatch.setattr(module, limit, 2)
    with pytest.raises(Refused, match="too large for a browser.*install xlstock"):
        Page().confirm_and_order(export())


def test_a_damaged_file_is_named_and_not_kept(page, tmp_path):
    (tmp_path / "cut.xlsx").write_bytes((tmp_path / "shop.xlsx").read_bytes()[:500])
    with pytest.raises(Refused, match="(?i)cut.xlsx"):
        page.add(tmp_path / "cut.xlsx")
    assert page.state["files"] == ["shop.xlsx"]


def test_finding_sorting_and_paging_change_only_what_is_seen(page, monkeypatch):
    monkeypatch.setattr(view, "LINES_A_PAGE", 2)
    order = next(cell["column"] for cell in page.view("Buy")["header"]["cells"] if cell["text"] == "Order")
    pages = [page.lines("Buy", sort=order, descending=True, page=number) for number in (0, 1)]
    assert [[line["Article"] for line in lines] for lines in pages] == [["C", "A"], ["B"]]
    assert [line["Article"] for line in page.lines("Buy", find="birch")] == ["C"]
    assert "Placed 3 lines" in page.ask("place", supplier=None)["message"]


def test_no_suppliers_file_has_anothers_lines(page, tmp_path):
    page.ask("place", supplier=None)
    archive = zipfile.ZipFile(page.save(tmp_path, "save_purchase_orders"))
    books = (openpyxl.load_workbook(io.BytesIO(archive.read(name))) for name in archive.namelist() if "xlsx" in name)
    cells = [{cell for sheet in book for row in sheet.values for cell in row} for book in books]
    assert sorted(sorted(each & STOCK.keys()) for each in cells) == [["A", "B"], ["C"]]


def test_a_dropped_template_leaves_the_orders_alone(page):
    assert page.add(ROOT / "workbooks/periodic.xlsx")["downloads"] == ["periodic-refreshed.xlsx"]
    assert page.state["files"] == ["shop.xlsx"]
    assert "Placed 3 lines" in page.ask("place", supplier=None)["message"]


@pytest.mark.parametrize("released", ["order-1.xlsx", "order-2.xlsx"])
def test_a_released_workbook_carries_on(released):
    page = Page()
    page.add(ROOT / "tests/released" / released, *EXAMPLE_FIRM)
    page.ask("order")
    assert "25 of 25 articles are planned" in page.ask("order")["message"]


def test_a_released_memory_carries_on(tmp_path):
    """It has 600 of A placed, and a level of 60 for B."""
    write_workbook(tmp_path / "shop.xlsx", exports(2, {"A": 10, "B": 10, "C": 0}, [["XS-00002", "A", 600, monday(3)]]))
    page = Page()
    page.add(ROOT / "tests/released/memory-1.xlsx", tmp_path / "shop.xlsx")
    page.ask("order")
    assert page.orders() == {"B": 10}


@pytest.mark.parametrize(
    ("sheet", "label", "text"), [("Set-up", "Most to spend now", "50"), ("Articles", "Level override, A", "10")]
)
def test_lines_cannot_be_placed_until_a_change_is_allowed_for(page, sheet, label, text):
    page.type("Buy", "Order, B", "7")
    page.type(sheet, label, text)
    with pytest.raises(Refused, match="Order now"):
        page.ask("place", supplier=None)
    page.ask("order")
    assert page.orders()["B"] == 7
    assert page.orders().get("A", 0) < 35


def test_the_firms_name_and_a_note_change_no_line(page):
    page.type("Set-up", "Your firm's name", "Our Shop")
    page.type("Articles", "Your note, A", "blue")
    assert "Placed 3 lines" in page.ask("place", supplier=None)["message"]


@pytest.mark.parametrize("text", ["1.500", "1,500"])
def test_a_setting_that_can_be_read_in_two_ways_is_refused(page, text):
    with pytest.raises(Refused, match="two ways"):
        page.type("Set-up", "Most to spend now", text)


def test_purchase_orders_are_never_stale_unawares(page, export):
    page.ask("place", supplier=None)
    page.type("Placed", "Quantity, A", "60")
    with pytest.raises(Refused, match="on Placed; press Place orders"):
        page.ask("save_purchase_orders")
    page.ask("place", supplier=None)
    page.add(export(1))
    page.ask("order")
    reply = page.ask("save_purchase_orders")
    assert reply["downloads"] == [f"purchase-orders-{monday(0)}.zip"]
    assert "may have sent already" in reply["message"]


def test_an_amended_order_marks_what_has_been_delivered(page, tmp_path):
    page.ask("place", supplier="Acme")
    page.type("Placed", "Status, A", "received")
    page.type("Placed", "Due, B", "2026-05-04")
    page.ask("place", supplier="Acme")
    archive = zipfile.ZipFile(page.save(tmp_path, "save_purchase_orders"))
    lines = archive.read("csv/XS-00001 Acme.csv").decode().splitlines()[1:]
    assert [line.rpartition(",")[2] for line in lines] == ["already delivered", "new date"]


def test_a_file_that_could_not_be_read_is_used_once_it_is_put_right(tmp_path):
    sales = tmp_path / "sales.csv"
    sales.write_text("The export failed")
    page = Page()
    page.add(sales)
    page.ask("order")
    sales.write_bytes(EXAMPLE_FIRM[0].read_bytes())
    assert "25 of 25" in page.confirm_and_order(sales, *EXAMPLE_FIRM[1:])["message"]


def test_a_file_that_is_no_table_does_not_hold_up_the_others(export, tmp_path):
    (tmp_path / "memo.csv").write_text("Order by Friday")
    page = Page()
    page.add(tmp_path / "memo.csv")
    page.ask("order")
    page.confirm_and_order(export())
    assert page.orders() == {"A": 35, "B": 30, "C": 40}


def test_a_list_with_no_stock_says_why_nothing_is_ordered():
    assert 'no column has the role "on hand"' in Page().confirm_and_order(EXAMPLE_FIRM[0])["message"]


def test_of_two_workbooks_the_later_gives_the_set_up_too(page, export, tmp_path):
    earlier = page.save(tmp_path)
    page.add(export(1))
    page.type("Set-up", "Most to spend now", "50")
    page.ask("order")
    both = Page()
    both.add(page.save(tmp_path), earlier, export(2))
    both.ask("order")
    assert sum(both.orders().values()) == 25
