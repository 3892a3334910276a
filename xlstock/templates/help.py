"""The workbook that the Help button opens: what planners ask first, the buttons, and every function."""

from xlstock import functions
from xlstock.templates.build import in_memory
from xlstock.templates.self_test import formula_text
from xlstock.xlsx import look

QUESTIONS = {
    "What do I order today?": "Put your sales, stock and open orders on sheets of one workbook, and press Order now.",
    "How much safety stock?": "=SAFETY_STOCK(mean, sd, lead_time, 95%)",
    "When do I reorder?": "=REORDER_POINT(mean, sd, lead_time, 95%), or the template reorder-point",
    "How much at a time?": "=EOQ(demand, order_cost, holding_cost)",
    "What will demand be?": "=DEMAND_FORECAST(history), with a row for each article",
    "How long will stock last?": "=STOCK_COVER(stock, forecasts)",
    "Which articles matter most?": "=ABC_CLASS(values)",
}


def help_workbook(buttons: dict[str, str]) -> bytes:
    book, stream = in_memory()
    sheet = book.add_worksheet("Help")
    styles = look.Styles(book)
    plain = styles(text_wrap=True, valign="top")
    strong = styles(bold=True, text_wrap=True, valign="top", bg_color=look.PALE)
    lines = [("xlstock", "", styles(look.TITLE)), *((*question, plain) for question in QUESTIONS.items())]
    lines += [("", "", plain), ("Buttons", "", styles(look.HEADING)), *((*button, plain) for button in buttons.items())]
    for section, members in functions.SECTIONS.items():
        lines += [("", "", plain), (section, "", styles(look.HEADING))]
        for function in members:
            lines.append((function.name, function.summary, strong))
            lines += [(f"[{arg.name}]" if arg.optional else arg.name, arg.help, plain) for arg in function.args]
            lines += [
                (f'field "{name}"', text.replace("`", ""), plain)
                for name, text in function.all_fields.items()
                if not function.bare
            ]
            lines.append(
                ("Example", "=" + formula_text(function.name, function.example), styles(look.REMARK, text_wrap=True))
            )
    lines += [("", "", plain), (functions.WHY, functions.WHY_SUMMARY, strong)]
    for row, (label, text, style) in enumerate(lines):
        sheet.write_row(row, 0, [label, text], style)
    sheet.set_column(0, 0, 28)
    sheet.set_column(1, 1, 110)
    sheet.hide_gridlines(2)
    look.one_page_wide(sheet)
    book.close()
    return stream.getvalue()
