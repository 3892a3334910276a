"""Figures and charts as the page shows them."""

import re

import numpy as np
import pytest

from tests.hosts.browser.native import Page
from xlstock.hosts.browser.formats import formatted


@pytest.mark.parametrize(
    ("cell", "format", "text"),
    [
        (1234.5, "#,##0", "1,235"),
        (2.675, "#,##0.00", "2.68"),
        (-0.004, "#,##0.00", "0.00"),
        (1.5, "#,##0.00##", "1.50"),
        (0.01234, "#,##0.00##", "0.0123"),
        (0.9499, "0.0%", "95.0%"),
        (999.5, "[>=1000]#,##0;#,##0.00", "999.50"),
        (1000.4, "[>=1000]#,##0;#,##0.00", "1,000"),
        (2160.0, "+#,##0;-#,##0;0", "+2,160"),
        (-883.2, "+#,##0;-#,##0;0", "-883"),
        (0, "+#,##0;-#,##0;0", "0"),
        (46111, "yyyy-mm-dd", "2026-03-30"),
        (0.1 + 0.2, "General", "0.3"),
        ("007", "#,##0", "007"),
    ],
)
def test_a_figure_reads_as_in_a_spreadsheet(cell, format, text):
    assert formatted(cell, format) == text


def test_whys_chart_read_off_its_axis_gives_the_figures_below_it():
    page = Page()
    page.ask("example")
    rows = [row["cells"] for row in page.ask("why", sheet="Buy", row=page.view("Buy")["rows"][0]["row"])["rows"]]
    [shapes] = [cell["chart"]["shapes"] for cells in rows for cell in cells if cell["chart"]]
    labels = [shape for shape in shapes if shape["attributes"].get("text-anchor") == "end"]
    grid = [shape["attributes"]["d"] for shape in shapes if "H" in shape["attributes"].get("d", "")]
    heights = [float(re.search(r" (.+)H", line)[1]) for line in grid]
    scale = np.polyfit(heights, [float(label["text"].replace(",", "")) for label in labels], 1)
    demand = next(shape["attributes"]["d"] for shape in shapes if shape["attributes"].get("fill") == "none")
    drawn = np.polyval(scale, list(map(float, re.findall(r" ([\d.]+)", demand))))
    first = next(number for number, cells in enumerate(rows) if cells[0]["text"] == "Week from") + 1
    assert drawn.size > 50
    assert drawn == pytest.approx([float(cells[1]["text"]) for cells in rows[first : first + drawn.size]], abs=0.5)
