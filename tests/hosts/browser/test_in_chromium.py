"""The page in real Chromium, with Python in Pyodide, against the command on the same files."""

import csv
import io
import os
import shutil
import zipfile
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import openpyxl
import pytest

from tests.books import ROOT, edited, firm_sheets, nearly, stored
from tests.hosts.browser.chromium import Visit, chromium, serving
from tests.memory import shop
from tests.running import write_workbook
from xlstock.cli import main
from xlstock.hosts.browser import runtime
from xlstock.hosts.browser.dropped import MOST_BYTES
from xlstock.hosts.browser.serving import LOOPBACK
from xlstock.lists.examples import EXAMPLE_CHAIN, EXAMPLE_FIRM, NEXT_MONDAY
from xlstock.templates import PURPOSES

PYODIDE = Path(os.environ["DEVELOPERS_CACHE"], "xlstock", runtime.usual_folder().name)
pytestmark = pytest.mark.skipif(
    not (os.environ.get("CI") or (shutil.which("chromium") and (PYODIDE / runtime.CALAMINE).exists())),
    reason="needs Chromium and Pyodide, as .ci/run installs",
)


@pytest.fixture(scope="module")
def host(tmp_path_factory):
    """A plain static server, with the site in a subfolder. `asked` has every path that it was asked for."""
    root = tmp_path_factory.mktemp("host")
    assert main(["site", str(root / "stock"), "--pyodide", str(PYODIDE)]) == 0

    class Handler(SimpleHTTPRequestHandler):
        def __init__(self, *given):
            super().__init__(*given, directory=root)

        def log_request(self, *_):
            server.asked.append(self.path)

    server = ThreadingHTTPServer((LOOPBACK, 0), Handler)
    server.asked = []
    with serving(server) as address:
        server.site = f"{address}stock/"
        yield server


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with chromium(tmp_path_factory.mktemp("profile")) as program:
        yield program


@pytest.fixture
def visit(browser, host):
    """Whatever a test does, the loaded page makes no request and throws nothing."""
    visit = Visit(browser, host.site)
    host.asked.clear()
    yield visit
    visit.page.close()
    assert host.asked == []
    assert [address for address in visit.requests if not address.startswith("blob:")] == []
    assert visit.faults == []


def command(*arguments):
    assert main(list(map(str, arguments))) == 0


def lines(path, sheet):
    rows = openpyxl.load_workbook(path, data_only=True)[sheet].iter_rows(values_only=True)
    return shop.lines([["" if cell is None else cell for cell in row] for row in rows])


def figures(path, sheet, *names):
    return [tuple(line[name] for name in names) for line in lines(path, sheet)]


def confirm_and_order(visit, *paths):
    visit.add(*paths)
    visit.press("Order now")
    visit.press("Order now")
    assert visit.text("error") == ""


def test_two_mondays_give_the_commands_orders(visit, browser, host, tmp_path):
    """As the manual's page has them."""
    command("order", *EXAMPLE_FIRM, "-o", tmp_path / "first.xlsx")
    book = openpyxl.load_workbook(tmp_path / "first.xlsx")
    book["Buy"].cell(*shop.place_of(list(book["Buy"].values), "G1210", "order")).value = 20
    book.save(tmp_path / "changed.xlsx")
    command("place", tmp_path / "changed.xlsx", "-o", tmp_path / "placed.xlsx")
    command("order", *NEXT_MONDAY, tmp_path / "placed.xlsx", "-o", tmp_path / "second.xlsx")

    visit.add(*EXAMPLE_FIRM)
    visit.press("Order now")
    assert "Nothing has been ordered yet" in visit.text("sheet")
    visit.press("Order now")
    assert "18 articles now, for 7,109.70" in visit.text("message")
    seen = {row[1]: float(row[3]) for row in visit.rows() if row[1:] and row[1].startswith("G1")}
    assert seen == dict(figures(tmp_path / "first.xlsx", "Buy", "article", "order"))
    visit.cell("Order, G1210").click()
    visit.page.keyboard.type("20")
    visit.answer("Place orders", "", "Place them")
    sent = zipfile.ZipFile(visit.save("Purchase orders", tmp_path))
    orders = [sent.read(name).decode("utf-8-sig") for name in sent.namelist() if name.endswith(".csv")]
    sent_lines = [line for order in orders for line in csv.DictReader(io.StringIO(order))]
    assert len(orders) == 4
    assert {line["article"]: float(line["quantity"]) for line in sent_lines} == seen | {"G1210": 20}
    first = visit.save("Workbook", tmp_path)
    assert visit.page.evaluate("indexedDB.databases().then(all => all.length + localStorage.length)") == 0

    again = Visit(browser, host.site)
    assert not any(path.endswith(".bin") for path in host.asked), "a repeat visit downloads Python again"
    host.asked.clear()
    again.add(first, *NEXT_MONDAY)
    again.press("Order now")
    second = again.save("Workbook", tmp_path)
    again.page.close()
    for sheet, names in {
        "Buy": ("article", "order", "arrives"),
        "Placed": ("order_no", "article", "quantity", "due", "status"),
        "Articles": ("article", "level", "position"),
        "Attention": ("do", "article", "why"),
    }.items():
        assert figures(second, sheet, *names) == figures(tmp_path / "second.xlsx", sheet, *names) != []


def test_the_policy_stops_requests_from_the_page_and_from_its_worker(visit, host):
    attempt = """async address => {
        const outcome = attempt => attempt.then(() => "sent", () => "stopped");
        return [await outcome(import(address + "a.js")), await outcome(new Promise((sent, stopped) =>
            Object.assign(new EventSource(address), {onopen: sent, onerror: stopped})))];
    }"""
    [worker] = visit.page.workers
    assert visit.page.evaluate(attempt, host.site) == worker.evaluate(attempt, host.site) == ["stopped"] * 2
    assert visit.page.evaluate("address => fetch(address).then(() => 'sent', () => 'stopped')", host.site) == "stopped"
    # The browser lists an attempt that it has stopped. The server's own list is checked all the same.
    visit.requests.clear()


def test_the_example_by_keyboard_alone(visit):
    keys = visit.page.keyboard

    def tab_to(name):
        for _ in range(30):
            keys.press("Tab")
            if visit.page.evaluate("document.activeElement.ariaLabel ?? document.activeElement.textContent") == name:
                return
        pytest.fail(f"Tab never reaches {name}")

    tab_to("Try the example")
    with visit.working():
        keys.press("Enter")
    assert visit.page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    tab_to("G1200")
    with visit.working():
        keys.press("Enter")
    visit.page.wait_for_selector("#why[open] svg >> text=Forecast")
    assert ["Order", "624.0"] in [row[:2] for row in visit.rows("explanation")]
    keys.press("Escape")
    tab_to("Order, G1200")
    keys.type("0\n20\n")
    visit.page.wait_for_selector("text=Lines to order: 17, for 5,731.30")
    keys.type("999")
    keys.press("Escape")
    assert visit.cell("Order, G1170").input_value() == "36"
    tab_to("Place orders")
    keys.press("Enter")
    visit.page.wait_for_selector("#question[open]")
    tab_to("Place them")
    with visit.working():
        keys.press("Enter")
    assert "Placed 17 lines" in visit.text("message")


def test_text_stays_text(visit, tmp_path):
    markup = "<img src=x onerror=alert(1)>"
    sheets = shop.exports(0, {"007": 0, "=1+1": 0, markup: 0})
    write_workbook(tmp_path / "<b>.xlsx", sheets)
    confirm_and_order(visit, tmp_path / "<b>.xlsx")
    visit.cell("Your note, 007").fill("=2+2")
    assert {"007", "=1+1", markup} <= {cell for row in visit.rows() for cell in row}
    assert visit.page.locator("img, #files b").count() == 0
    saved = visit.save("Workbook", tmp_path)
    assert dict(figures(saved, "Buy", "article", "your_note")) == {"007": "=2+2", "=1+1": "", markup: ""}


def test_cancel_and_too_large_a_file_lose_nothing(visit, tmp_path):
    visit.press("Try the example")
    visit.cell("Order, G1210").fill("20")
    with visit.working():
        visit.button("Would it have worked?").click()
        visit.page.wait_for_selector("#stage:has-text('%')")
        visit.button("Cancel").click()
    assert "cancelled" in visit.text("error")
    (tmp_path / "large.csv").write_bytes(bytes(MOST_BYTES + 1_000_000))
    visit.add(tmp_path / "large.csv")
    assert "too large for a browser" in visit.text("error")
    assert visit.cell("Order, G1210").input_value() == "20"
    assert dict(figures(visit.save("Workbook", tmp_path), "Buy", "article", "order"))["G1210"] == 20


def test_jobs_that_need_more_of_scipy_and_of_holidays(visit, tmp_path):
    """The site leaves out parts of both, and numpy's integers have 32 bits there."""
    write_workbook(tmp_path / "firm.xlsx", firm_sheets())
    firm = [tmp_path / "firm.xlsx"]
    for number, (files, flags) in enumerate(
        [
            (EXAMPLE_CHAIN, ["--by", "location"]),
            (firm, ["--budget", "3000", "--country", "DE-BW", "--ahead", "3m"]),
            (firm, ["--model", "lost-sales", "--fill-rate", "98"]),
            (firm, ["--model", "min-max", "--order-cost", "20", "--holding-rate", "25%"]),
        ]
    ):
        expected = tmp_path / f"{number}.xlsx"
        command("order", *files, *flags, "-o", expected)
        visit.add(expected, *files)
        visit.press("Order now")
        if "--budget" in flags:
            visit.turn_to("Set-up")
            visit.cell("Most to spend now").fill("3000")
            visit.cell("Plan ahead").fill("3m")
            visit.press("Order now")
        assert visit.text("error") == ""
        assert visit.explain_first()
        saved = visit.save("Workbook", tmp_path)
        assert figures(saved, "Articles", "article", "order") == figures(expected, "Articles", "article", "order")
        visit.press("Start again")


def test_every_template_is_made_and_refreshed_as_by_the_command(visit, tmp_path):
    for name in PURPOSES:
        made = visit.download(tmp_path, lambda name=name: visit.answer("New from template", name, "Download"))
        assert stored(made) == nearly(stored(ROOT / "workbooks" / made.name)), name
    mine = edited(tmp_path / "newsvendor.xlsx", tmp_path / "mine.xlsx", mean=500)
    command("refresh", mine, "-o", tmp_path / "expected.xlsx")
    assert stored(visit.download(tmp_path, lambda: visit.add(mine))) == nearly(stored(tmp_path / "expected.xlsx"))
