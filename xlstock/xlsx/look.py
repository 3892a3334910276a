"""The colours, number formats and chart style of every workbook that xlstock writes."""

import datetime as dt
from typing import Any

NAVY = "#1F3A5F"
PALE = "#E8EEF5"
GREY = "#666666"
BAND = "#9CC3E6"
RED = "#C00000"
INPUT_FILL = "#FFF8DC"
INPUT_INK = "#0000C0"
SERIES = ("#1F6FB2", "#D9822B", "#3C9D6B", "#8E5BA8", "#B23B3B")
MARKS = ("#1E7B45", "#B23B3B")
WHOLE = "#,##0"
AMOUNT = "#,##0.00"
# An expected amount is not known to the cent once it runs into thousands.
COST = "[>=1000]#,##0;#,##0.00"
FINE = "#,##0.000"
SHARE = "0.0%"
FINE_SHARE = "0.00%"
GENERAL = "General"
UNITS = "#,##0.0"
DATE = "yyyy-mm-dd"

TITLE = {"bold": True, "font_size": 15, "font_color": NAVY}
SENTENCE = {"bold": True, "font_size": 12, "bg_color": PALE, "text_wrap": True, "valign": "vcenter", "indent": 1}
HEADING = {"bold": True, "font_color": NAVY, "font_size": 12}
HEADER = {
    "bold": True,
    "font_color": "#FFFFFF",
    "bg_color": NAVY,
    "text_wrap": True,
    "valign": "vcenter",
    "align": "center",
}
REMARK = {"italic": True, "font_color": GREY}
DOUBT = {"font_color": "#9C5700"}
ALARM = {"font_color": RED, "bold": True}
RULED = {"bottom": 1, "bottom_color": PALE}
TOTAL = {"bold": True, "bg_color": PALE}
INPUT = {"bg_color": INPUT_FILL, "font_color": INPUT_INK, "border": 1, "border_color": "#D9D9D9"}


class Styles:
    """A workbook's formats, each made once."""

    def __init__(self, book: Any) -> None:
        self.book = book
        self.made: dict[tuple[Any, ...], Any] = {}

    def __call__(self, base: dict[str, Any] | None = None, **more: Any) -> Any:
        options = (base or {}) | more
        key = tuple(sorted(options.items()))
        if key not in self.made:
            self.made[key] = self.book.add_format(options)
        return self.made[key]


def new_workbook(target: Any, **options: Any) -> Any:
    """An XlsxWriter workbook in which text is never taken for a formula or a link."""
    import xlsxwriter

    safe = {"strings_to_formulas": False, "strings_to_urls": False, "remove_timezone": True, "use_zip64": True}
    book = xlsxwriter.Workbook(target, safe | options)
    book.set_properties(
        {"author": "xlstock"} | ({"created": dt.datetime(2026, 1, 1)} if options.get("in_memory") else {})
    )
    return book


def one_page_wide(sheet: Any) -> None:
    sheet.set_landscape()
    sheet.set_paper(9)
    sheet.fit_to_pages(1, 0)
    sheet.set_margins(0.5, 0.5, 0.5, 0.5)


def line(colour: str, markers: bool, width: float = 2) -> dict[str, Any]:
    """How a series of a scatter chart is drawn."""
    dots = {"type": "circle", "size": 5, "fill": {"color": colour}, "border": {"color": colour}}
    return {"line": {"color": colour, "width": width}, "marker": dots if markers else {"type": "none"}}


def dress_chart(chart: Any, title: str, x_axis: dict[str, Any], y_axis: dict[str, Any], legend: bool) -> None:
    plain = {"name_font": {"bold": False, "size": 9}, "num_font": {"size": 9}, "line": {"color": "#BFBFBF"}}
    chart.set_title({"name": title, "name_font": {"size": 11, "color": NAVY}})
    chart.set_x_axis(plain | {"label_position": "low"} | x_axis)
    chart.set_y_axis(plain | {"major_gridlines": {"visible": True, "line": {"color": "#E6E6E6"}}} | y_axis)
    chart.set_legend({"position": "bottom"} if legend else {"none": True})
    chart.set_chartarea({"border": {"color": "#D9D9D9"}})
    chart.show_hidden_data()
