"""Writing a report to the kind of file that its name asks for."""

from pathlib import Path

from xlstock.files import whole_or_nothing
from xlstock.progress import Progress
from xlstock.reports.files.csv_file import write_csv
from xlstock.reports.files.workbook_file import write_workbook
from xlstock.reports.report import Listing, Report
from xlstock.xlsx import look
from xlstock.xlsx.drawing import draw
from xlstock.xlsx.layout import Layout


def write_list(listing: Listing, target: Path) -> None:
    with whole_or_nothing(target) as draft:
        write_csv(listing, draft, Progress())


def write_sheet(layout: Layout, target: Path) -> None:
    with whole_or_nothing(target) as draft:
        book = look.new_workbook(draft)
        draw(book, look.Styles(book), layout)
        book.close()


def write(report: Report, target: Path, progress: Progress) -> None:
    """CSV holds the first listing alone."""
    with whole_or_nothing(target) as draft:
        if target.suffix.lower() == ".csv":
            write_csv(report.listings[0], draft, progress)
        else:
            write_workbook(report, draft, progress)
