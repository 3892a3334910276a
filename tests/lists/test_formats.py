"""Every file format gives the same cells, and none lets a stray cell use up the memory."""

import datetime as dt
import io
import struct
import zipfile

import pytest
import xlsxwriter

from xlstock.errors import XlstockError

ERROR = object()
ROWS = [["Item", "2025-01", "2025-02", "2025-03"], ["007", 1.5, 4, 4], ["B & C", 2, "", 1200], ["D", 1, ERROR, 3]]


def zipped(parts):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as package:
        for name, content in parts.items():
            package.writestr(name, content)
    return stream.getvalue()


def marked_up(rows, row_form, text, number, error, blank):
    def cell(value):
        if value is ERROR or value == "":
            return error if value is ERROR else blank
        return text.format(value.replace("&", "&amp;")) if isinstance(value, str) else number.format(value)

    return "".join(row_form.format("".join(map(cell, row))) for row in rows)


def ods(rows, more=""):
    body = marked_up(
        rows,
        '<t:table-row>{}<t:table-cell t:number-columns-repeated="16000"/></t:table-row>',
        '<t:table-cell o:value-type="string"><x:p>{}</x:p></t:table-cell>',
        '<t:table-cell o:value-type="float" o:value="{}"><x:p>9</x:p></t:table-cell>',
        '<t:table-cell t:formula="of:=NA()" o:value-type="string" c:value-type="error"><x:p>#N/A</x:p></t:table-cell>',
        "<t:table-cell/>",
    )
    spaces = " ".join(
        f'xmlns:{short}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for short, name in (("o", "office"), ("t", "table"), ("x", "text"))
    )
    spaces += ' xmlns:c="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"'
    padding = '<t:table-row t:number-rows-repeated="1000000"><t:table-cell/></t:table-row>'
    return zipped({"content.xml": f'<o:d {spaces}><t:table t:name="List">{body}{padding}{more}</t:table></o:d>'})


def record(kind, content=b""):
    return (bytes([kind]) if kind < 128 else bytes([kind & 127 | 128, kind >> 7])) + bytes([len(content)]) + content


def wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def xlsb(rows, far=None):
    cells = b""
    for number, row in [*enumerate(rows), *([(far, [""] * 55 + [1])] if far else [])]:
        cells += record(0, struct.pack("<I", number) + bytes(13))
        for column, value in enumerate(row):
            start = struct.pack("<II", column, 0)
            if value is ERROR:
                cells += record(3, start + b"\x2a")
            elif value != "":
                cells += (
                    record(6, start + wide(value))
                    if isinstance(value, str)
                    else record(5, start + struct.pack("<d", value))
                )
    size = record(148, struct.pack("<4I", 0, len(rows) - 1, 0, 3))
    links = (
        '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"><Relationship '
        'Id="{}" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/{}" Target="{}"/>'
        "</Relationships>"
    )
    return zipped(
        {
            "_rels/.rels": links.format("rId1", "officeDocument", "xl/workbook.bin"),
            "xl/workbook.bin": record(131)
            + record(143)
            + record(156, bytes(8) + wide("rId1") + wide("List"))
            + record(144)
            + record(157, bytes(26))
            + record(132),
            "xl/_rels/workbook.bin.rels": links.format("rId1", "worksheet", "worksheets/sheet1.bin"),
            "xl/worksheets/sheet1.bin": record(129) + size + record(145) + cells + record(146) + record(130),
        }
    )


def html(rows):
    body = marked_up(rows, "<tr>{}", "<td><b>{}</b>", "<td>{:,}&nbsp;", "<td>#N/A", "<td>&nbsp;")
    return f"<html><body><table><tr><td colspan=4>Stock report</table><table>{body}</table>".encode()


def spreadsheet_xml(rows):
    data = '<Cell><Data ss:Type="{}">{}</Data></Cell>'.format
    body = marked_up(
        rows, "<Row>{}</Row>", data("String", "{}"), data("Number", "{}"), data("Error", "#N/A"), "<Cell/>"
    )
    body = body.replace("<Cell/><Cell>", '<Cell ss:Index="4">')
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    sheet = f'<Worksheet ss:Name="List"><Table>{body}</Table></Worksheet>'
    return (
        f'<?xml version="1.0" encoding="UTF-8"?><Workbook xmlns="{space}" xmlns:ss="{space}">{sheet}</Workbook>'
    ).encode()


def web_archive(rows):
    start = (
        b'MIME-Version: 1.0\nContent-Type: multipart/related; boundary="part"\n\n--part\nContent-Type: text/html\n\n'
    )
    return start + html(rows) + b"\n--part--\n"


@pytest.mark.parametrize(
    ("suffix", "write"), [("ods", ods), ("xlsb", xlsb), ("xls", html), ("xls", spreadsheet_xml), ("xls", web_archive)]
)
def test_the_same_cells(read, tmp_path, suffix, write):
    (path := tmp_path / f"list.{suffix}").write_bytes(write(ROWS))
    found = read(path, "--blank", "zero", "--decimal", "point")
    assert [found.histories[name] for name in ("007", "B & C")] == [[1.5, 4, 4], [2, 0, 1200]]
    assert "#N/A" in found.faults["D"]


def test_a_cell_that_spans_rows_stands_in_each(read):
    page = "<table><tr><th>Item<th>Date<th>Qty<tr><td rowspan=2>A<td>2025-01-01<td>3<tr><td>2025-02-01<td>4</table>"
    assert read(page).histories == {"A": [3, 4]}


def with_a_far_cell(path, address, sheet_name):
    with xlsxwriter.Workbook(path) as book:
        sheets = {name: book.add_worksheet(name) for name in dict.fromkeys(["List", sheet_name])}
        dated = book.add_format({"num_format": "mmm yy"})
        sheets["List"].write_row(0, 0, ["Item", *(dt.date(2025, month, 1) for month in (1, 2, 3))], dated)
        sheets["List"].write_row(1, 0, ["A", 1, 2, 3])
        sheets[sheet_name].write(address, "x")
    return path


@pytest.mark.parametrize("sheet", ["List", "Notes"])
@pytest.mark.parametrize("address", ["BD1048576", "XFD3000", "XFD1048576", "XFD2"])
def test_a_far_cell_is_passed_over(read, tmp_path, address, sheet):
    found = read(with_a_far_cell(tmp_path / "far.xlsx", address, sheet))
    assert found.histories == {"A": [1, 2, 3]}
    assert ("stray cells" if sheet == "List" else "Notes: It is left out") in found.said


def test_a_far_cell_in_other_formats(read):
    far = (
        '<t:table-row><t:table-cell t:number-columns-repeated="900"/><t:table-cell><x:p>x</x:p></t:table-cell>'
        "</t:table-row>"
    )
    assert read(ods(ROWS[:2], far)).histories == {"007": [1.5, 4, 4]}
    with pytest.raises(XlstockError, match="1,048,576 rows"):
        read(xlsb(ROWS, far=1_048_575))


def test_a_filled_block_that_is_too_large_is_refused(read):
    cell = '<t:table-cell t:number-columns-repeated="16000"><x:p>x</x:p></t:table-cell>'
    with pytest.raises(XlstockError, match="the most is"):
        read(ods(ROWS, f'<t:table-row t:number-rows-repeated="40000">{cell}</t:table-row>'))
