"""A workbook that calls every function from a cell, and compares the answer with this Python's own."""

from typing import Any

import numpy as np

from xlstock import __version__, functions
from xlstock.templates.build import in_memory
from xlstock.xlsx import look


def formula_text(name: str, arguments: tuple[Any, ...]) -> str:
    """A call as it is typed in a cell, without the equals sign."""

    def typed(value: Any) -> str:
        if isinstance(value, list) and isinstance(value[0], list):
            return "{" + ";".join(",".join(map(typed, row)) for row in value) + "}"
        if isinstance(value, list):
            return "{" + ",".join(map(typed, value)) + "}"
        return "" if value is None else f'"{value}"' if isinstance(value, str) else f"{value:.15g}"

    return f"{name}({','.join(map(typed, arguments))})"


def summed(call: str, answer: Any) -> tuple[str, float]:
    """A formula that makes one number of a call's answer, and that number."""
    cells = np.ravel(answer).tolist()
    if isinstance(cells[0], str):
        return f"SUMPRODUCT(CODE({call}))", float(sum(map(ord, cells)))
    return f"SUM({call})", float(sum(cells))


def checks() -> list[tuple[str, str, Any]]:
    """What is checked, its formula, and the answer. F1 is a blank cell."""
    rows: list[tuple[str, str, Any]] = [
        (name, *summed(formula_text(name, function.example), functions.call(name, function.example)))
        for name, function in functions.FUNCTIONS.items()
    ]
    return [
        *rows,
        (functions.WHY, 'LEN(XLSTOCK_WHY("GSTOCK_INV",-1))', len(functions.why("GSTOCK_INV", -1))),
        ("Text gives #VALUE!", 'ERROR.TYPE(SUM(GSTOCK("abc")))', 3),
        ("A bad number gives #NUM!", "ERROR.TYPE(SUM(GSTOCK_INV(-1)))", 6),
        ("A blank is not a zero", "ERROR.TYPE(SUM(GSTOCK($F$1)))", 3),
    ]


def self_test() -> bytes:
    """Nothing shows a pass until the spreadsheet has calculated it."""
    book, stream = in_memory()
    sheet = book.add_worksheet("Self-test")
    styles = look.Styles(book)
    rows = checks()
    results = f"D5:D{len(rows) + 4}"
    sheet.write(0, 0, f"xlstock {__version__} self-test", styles(look.TITLE))
    verdict = (
        f'=IF(COUNTIF({results},"pass")=ROWS({results}),"All "&ROWS({results})&" '
        'checks pass.","FAILED: run xlstock doctor.")'
    )
    sheet.merge_range(1, 0, 1, 3, "", styles(look.SENTENCE))
    sheet.write_formula(1, 0, verdict, styles(look.SENTENCE), "Not run yet: recalculate the workbook.")
    sheet.write_row(3, 0, ["Check", "From the cell", "Expected", "Result"], styles(look.HEADER))
    figure = styles(num_format="#,##0.0000")
    for row, (title, formula, expected) in enumerate(rows, 5):
        sheet.write(f"A{row}", title)
        sheet.write_dynamic_array_formula(f"B{row}:B{row}", f"={formula}", figure, "")
        sheet.write(f"C{row}", expected, figure)
        test = f'=IF(IFERROR(ABS(B{row}/C{row}-1)<0.000001,FALSE),"pass","FAIL")'
        sheet.write_formula(f"D{row}", test, styles(align="center", bold=True), "not run")
    for word, colour in (("pass", "#1E7B45"), ("FAIL", "#C00000")):
        rule = {
            "type": "cell",
            "criteria": "==",
            "value": f'"{word}"',
            "format": book.add_format({"font_color": colour}),
        }
        sheet.conditional_format(results, rule)
    sheet.set_row(1, 30)
    sheet.set_column(0, 0, 30)
    sheet.set_column(1, 3, 16)
    sheet.hide_gridlines(2)
    look.one_page_wide(sheet)
    sheet.set_portrait()
    # The add-in knows by this name that the sheet's formulas are ours.
    book.define_name("'Self-test'!xlstock_self_test", "='Self-test'!$A$1")
    book.close()
    return stream.getvalue()
