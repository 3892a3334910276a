"""The files that the page hands back, other than the order workbook."""

import io
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from xlstock.hosts.browser.order_book import written
from xlstock.lists.examples import EXAMPLE_FIRM, NEXT_MONDAY
from xlstock.progress import Progress
from xlstock.reports.files.writing import write_list, write_sheet
from xlstock.reports.ordering.purchase_orders import Firm, PurchaseOrder, order_listing, purchase_orders_layout
from xlstock.runs.buy_list import buy_list_as_it_stands
from xlstock.runs.placing import Desk


@dataclass(frozen=True)
class Download:
    name: str
    data: bytes


def _zipped(name: str, members: Iterable[tuple[str, bytes]]) -> Download:
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for member, data in members:
            archive.writestr(member, data)
    return Download(name, stream.getvalue())


def purchase_orders(orders: Sequence[tuple[str, PurchaseOrder]], firm: Firm, day: str, progress: Progress) -> Download:
    """Each in files of its own, so that no supplier is sent another's: one to print or mail, and a CSV."""

    def members() -> Iterator[tuple[str, bytes]]:
        for name, order in progress.each(orders, "Writing the purchase orders"):
            layout = purchase_orders_layout([order], firm, is_to_send=True)
            yield f"{name}.xlsx", written("order.xlsx", partial(write_sheet, layout))
            yield f"csv/{name}.csv", written("order.csv", partial(write_list, order_listing(order, firm)))

    return _zipped(f"purchase-orders-{day}.zip", members())


def buy_list(desk: Desk, day: str) -> Download:
    return Download(f"buy-{day}.csv", written("buy.csv", partial(write_list, buy_list_as_it_stands(desk.buy))))


def example_files() -> Download:
    mondays = {"first Monday": EXAMPLE_FIRM, "second Monday": NEXT_MONDAY}
    members = ((f"{monday}/{path.name}", path.read_bytes()) for monday, paths in mondays.items() for path in paths)
    return _zipped("xlstock-example.zip", members)
