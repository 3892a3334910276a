"""The workbook that the Help button opens: the buttons, and every function with its arguments."""

from xlstock import functions
from xlstock.templates.build import in_memory
from xlstock.templates.self_test import formula_text
from xlstock.xlsx import look


def help_workbook(buttons: dict[str, str]) -> bytes:
    book, stream = in_memory()
    sheet = book.add_worksheet("Help")
    styles = look.Styles(book)
    plain = styles(text_wrap=True, valign="top")
    strong = styles(bold=True, text_wrap=True, valign="top", bg_color=look.PALE)
    lines = [("xlstock", "", styles(look.TITLE)), *((label, text, plain) for label, text in buttons.items())]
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
