"""A file as people save it gives the plan of the clean one, or a message that names the cause."""

import datetime as dt
import io
import zipfile

import numpy as np
import openpyxl
import pytest
import xlsxwriter
import xlwt

import xlstock

CLEAN = "article,mean,sd,lead_time,unit_cost,service\nécrou,1200.5,310,2,2.5,0.95\nB,12,6,1,1500,0.9\n"
LEVELS = xlstock.service_level_s([1200.5, 12], [310, 6], [0.95, 0.9], "cycle", 1, [2, 1], "negbin").tolist()
GERMAN = (
    "Artikelnummer;Mittelwert;Standardabweichung;Lieferzeit;Stückkosten;Servicegrad\r\nécrou;"
    "1.200,5;310;2;2,50 €;95 %\r\nB;12;6;1;1.500 €;90\r\n"
)
FRENCH = (
    "Référence\tDemande moyenne\tÉcart-type\tDélai d'approvisionnement\tCoût unitaire\tTaux de service\n"
    "écrou\t1\xa0200,5\t310\t2\t2,5\t0,95\nB\t12\t6\t1\t1 500\t90%\n"
)
ROWS = [
    ["article", "mean", "sd", "lead_time", "unit_cost", "service"],
    ["écrou", 1200.5, 310, 2, 2.5, 0.95],
    ["B", 12, 6, 1, 1500, 0.9],
]
SAME = {
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp850", "mac-roman")
    },
    **{f"{name}, a zero in both bytes": CLEAN.replace("B,", "一,").encode(name) for name in ("utf-16-le", "utf-16-be")},
    "german": GERMAN.encode("cp1252"),
    "german with sep line": "sep=;\r\n" + GERMAN,
    "french": FRENCH.encode("utf-16"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "upper case": CLEAN.replace(CLEAN[:43], CLEAN[:43].upper()),
    "padded": CLEAN.replace(",", " , "),
    "thousands and currency": CLEAN.replace("1200.5", '"1,200.50"')
    .replace("1500", '"$1,500"')
    .replace("2.5,", "£2.50,"),
    "title, blank rows and totals": "Stock list,,,,,\nExported 2024-01-31\n\n"
    + CLEAN.replace("\nB", "\n,,,,,\nB")
    + "Total,1212.5,,,,\n",
    "unlabelled totals": CLEAN + ",1212.5,316,,,\n",
    "repeated header": CLEAN.replace("\nB", "\n" + CLEAN[:43] + "\nB"),
    "two-row header": ",Demand,,Lead,Unit,\narticle,mean,sd,time,cost,service\n" + CLEAN[44:],
    "a row of units": CLEAN.replace("service\n", "service\n,units,units,months,EUR,%\n"),
    "a row of dashes": CLEAN.replace("service\n", "service\n-,-,-,-,[kg],-\n"),
    "full-width digits": CLEAN.replace("1200.5", "１２００．５"),
    "workbook": {"Notes": [["read me"]], "List": [[], ["", "Stock"], [], *(["", *row] for row in ROWS)]},
    "numbers as text": {"List": [list(map(str, row)) for row in ROWS]},
}


@pytest.mark.parametrize("form", SAME)
def test_the_same_plan(run, form):
    found = run(SAME[form])
    assert found.levels == LEVELS
    assert found.column("stock_value") == [2.5 * LEVELS[0], 1500 * LEVELS[1]]
    assert "écrou" in [cell.strip() for cell in found.rows[0].values()]


@pytest.mark.parametrize(
    "encodings", [("utf-8", "cp1252"), ("cp1252", "utf-8"), ("utf-8-sig", "cp1252"), ("utf-8", "cp850")]
)
def test_joined_exports_in_two_encodings_keep_an_article_whole(read, encodings):
    first = "date,article,quantity\n2025-01-01,Größe é,3\n2025-02-01,Größe é,9\n2025-03-01,Größe é,4\n"
    second = "2025-04-01,Größe é,12\n2025-05-01,Größe é,15\n2025-06-01,Größe é,11\n"
    found = read(first.encode(encodings[0]) + second.encode(encodings[1]))
    assert found.histories == {"Größe é": [3, 9, 4, 12, 15, 11]}


def test_a_code_page_is_not_taken_for_utf8_where_two_bytes_happen_to_fit(read):
    found = read("article,mean,sd\n“Maß” für Öl,12,6\n".encode("cp1252"))
    assert list(found.articles.names) == ["“Maß” für Öl"]


@pytest.mark.parametrize(("name", "encoding"), [("CAFÉ®", "cp1252"), ("l’écrou", "mac-roman")])
def test_nor_where_such_bytes_are_most_of_those_beyond_ascii(read, name, encoding):
    names = [f"{name} 1", f"{name} 2", f"{name} 3", "clé"]
    found = read(("article,mean,sd\n" + "".join(f"{each},12,6\n" for each in names)).encode(encoding))
    assert list(found.articles.names) == names


HISTORY = [[3, 9, 4, 12, 15, 11], [0, 2, 0, 0, 5, 1]]
MONTHS = [dt.date(2023 + (9 + k) // 12, (9 + k) % 12 + 1, 1) for k in range(6)]
FROM_HISTORY = xlstock.history_level(np.array(HISTORY, dtype=float), 2, 0.95).tolist()


def wide(header, lead="lead_time", time=2, order=1):
    return {
        "List": [
            ["article", lead, *header[::order]],
            *([name, time, *row[::order]] for name, row in zip("AB", HISTORY)),
        ]
    }


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    "header",
    [
        MONTHS,
        [month.toordinal() - 693594 for month in MONTHS],
        *(
            [f"{month:{form}}" for month in MONTHS]
            for form in (
                "%Y-%m",
                "%b%y",
                "%B %Y",
                "%b",
                "%m/%Y",
                "%Y%m",
                "%d.%m.%Y",
                "%d/%m/%Y",
                "%m/%d/%y",
                "Sales %Y-%m",
                "%Y-%m-%d 00:00:00",
            )
        ),
        ["Okt 23", "Nov 23", "Dez 23", "janv.-24", "févr.-24", "Mär 24"],
        ["w1", "w2", "w3", "w4", "w5", "w6"],
        ["KW 50", "KW 51", "KW 52", "KW 1", "KW 2", "KW 3"],
        ["2020-W51", "2020-W52", "2020-W53", "2021-W01", "2021-W02", "2021-W03"],
        ["Q3 2022", "Q4 2022", "Q1 2023", "Q2 2023", "Q3 2023", "Q4 2023"],
        [f"M-{k}" for k in range(6, 0, -1)],
        [1, 2, 3, 4, 5, 6],
    ],
    ids=lambda header: str(header[0]),
)
def test_period_headers_oldest_or_newest_first(run, header, order):
    assert run(wide(header, order=order)).levels == FROM_HISTORY


@pytest.mark.parametrize("form", ["%b", "%m"])
def test_years_above_months(run, form):
    rows = wide([f"{month:{form}}" for month in MONTHS])["List"]
    found = run({"List": [["article", "lead_time", 2023, "", "", 2024], ["", "", *rows[0][2:]], *rows[1:]]})
    assert found.levels == FROM_HISTORY
    assert f"2023 {MONTHS[0]:{form}} to 2024 {MONTHS[-1]:{form}}" in found.said


def test_demand_of_1_2_3_is_not_taken_for_a_header(run):
    assert len(run("article,w1,w2,w3\nA,1,2,3\nB,4,5,6\n").rows) == 2
    assert "no demand" in run("article,x,y,z\nA,1,2,3\nB,4,5,6\n").error


@pytest.mark.parametrize(
    ("title", "time"),
    [
        ("Lead time (days)", 60.875),
        ("Lieferzeit in Tagen", 60.875),
        ("lead_time", "60.8750 days"),
        ("LT weeks", 60.875 / 7),
    ],
)
def test_a_lead_time_in_days_against_monthly_history(run, title, time):
    assert run(wide(MONTHS, title, time)).levels == FROM_HISTORY


def test_a_lead_time_that_looks_like_days_is_flagged(run):
    found = run(wide(MONTHS, time=60))
    assert "If they are days" in found.said
    assert "read as 60 months" in found.rows[0]["note"]


def test_a_lead_time_in_days_with_no_known_period_is_flagged(run):
    text = "mean,sd,lead time (days)\n10,6,14\n"
    assert "taken to be per day" in run(text).rows[0]["note"]
    assert run(text, "--period", "week").levels == [xlstock.service_level_s(10, 6, 0.95, "cycle", 1, 2, "negbin")]


@pytest.mark.parametrize("order", [1, -1])
def test_one_row_a_day_with_an_article_in_each_column(run, order):
    days = [
        [dt.date(2024, 2, 27) + dt.timedelta(k), "Mon", 0, 11.5, a, b, a + b] for k, (a, b) in enumerate(zip(*HISTORY))
    ]
    found = run(
        {"Days": [["date", "weekday", "is_holiday", "temperature", "fish", "lamb", "Total"], *days[::order]]},
        "--lead-time",
        "2",
    )
    assert ([row["article"] for row in found.rows], found.levels) == (["fish", "lamb"], FROM_HISTORY)


def transactions():
    lines = [
        f"{month.replace(day=day)},{name},{part},2\n"
        for name, row in zip("AB", HISTORY)
        for month, demand in zip(MONTHS, row)
        for day, part in ((3, demand // 2), (25, demand - demand // 2))
        if part
    ]
    return "date,article,quantity,lead_time\n" + "".join(lines)


def test_transactions(run):
    assert run(transactions(), "--period", "month").levels == FROM_HISTORY


def test_an_incomplete_last_month_of_transactions_is_left_out(run):
    found = run(transactions() + "2024-04-02,A,1,2\n")
    assert (found.levels, "incomplete" in found.said) == (FROM_HISTORY, True)


@pytest.mark.parametrize("line", ["soon,B,1,2", "2024-01-03,B,some,2"])
def test_a_bad_transaction_spoils_its_article_alone(run, line):
    found = run(transactions() + line, "--period", "month")
    assert found.levels == [FROM_HISTORY[0], None]
    assert "row 19" in found.rows[1]["note"]


def test_codes_keep_their_zeros_and_are_never_dates(run):
    codes = ["007", "1-2", "MAR10", "1E5", "12345678901234567890"]
    text = "article,mean,sd\n" + "".join(f"{code},10,6\n" for code in codes)
    assert [row["article"] for row in run(text).rows] == codes
    assert [row[0] for row in openpyxl.load_workbook(run(text, out="out.xlsx").path)["Plan"].values][1:] == codes


def test_a_date_beside_a_mean_does_not_make_transactions(run):
    assert run("article,demand,sd,lead_time,service,date\nB,12,6,1,90,2024-05-01\n").levels == LEVELS[1:]


def test_duplicates_are_planned_and_flagged(run):
    found = run(CLEAN + "B,12,6,1,1500,0.9\n")
    assert found.levels == [*LEVELS, LEVELS[1]]
    assert ["duplicate" in row["note"] for row in found.rows] == [False, True, True]


def test_error_cells_and_uncalculated_formulas_are_never_blanks(run, tmp_path):
    book = openpyxl.Workbook()
    for row in (["article", "w1", "w2"], [7, 4, 5], ["B", "#N/A", 5], ["C", 4, "=2+3"], ["D", True, 5]):
        book.active.append(row)
    book.active["A2"].number_format = "00000"
    book.save(tmp_path / "book.xlsx")
    found = run(tmp_path / "book.xlsx", "--blank", "zero")
    assert (found.rows[0]["article"], found.levels[1:]) == ("00007", [None] * 3)
    for row, words in zip(found.rows[1:], ("the error #N/A", "no stored value", '"TRUE"')):
        assert words in row["note"]


def test_a_formula_stored_as_0_by_a_program_that_cannot_calculate(run, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["mean", "sd"])
        sheet.write_row(1, 0, ["=5*2", 3])
    assert "no stored value" in run(tmp_path / "book.xlsx").rows[0]["note"]


def test_an_old_xls_file(run, tmp_path):
    sheet = (book := xlwt.Workbook()).add_sheet("List")
    for i, row in enumerate(wide(MONTHS)["List"] + [["C", 2, 1]]):
        for j, cell in enumerate(row):
            sheet.write(i, j, cell, xlwt.easyxf(num_format_str="MMM-YY" if i == 0 else "General"))
    sheet.row(3).set_cell_error(3, "#DIV/0!")
    book.save(tmp_path / "old.xls")
    found = run(tmp_path / "old.xls")
    assert (found.levels, "#DIV/0!" in found.rows[2]["note"]) == ([*FROM_HISTORY, None], True)


def test_several_sheets_need_a_choice(run):
    sheets = {"North": ROWS[:2], "South": ROWS}
    assert "North, South" in run(sheets).error
    assert run(sheets, "--sheet", "south").levels == LEVELS


def test_a_file_that_is_open_in_excel(run, tmp_path, monkeypatch):
    (tmp_path / "~$in.xlsx").write_bytes(b"lock")
    assert "last saved state" in run({"List": ROWS}).said
    assert "lock file" in run(tmp_path / "~$in.xlsx").error

    def locked(*_):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr("pathlib.Path.replace", locked)
    assert "open in Excel" in run({"List": ROWS}).error


@pytest.mark.parametrize("flag", ["mean=Rate", "Rate=mean"])
def test_column_names_a_header_that_is_not_known(run, flag):
    text = CLEAN.replace("mean", "Rate")
    assert "--column" in run(text).error
    assert run(text, "--column", flag).levels == LEVELS


def test_a_mark_that_may_be_decimal_or_thousands_is_asked_about(run):
    text = "article;mean;sd\nA;1.200;50\n"
    assert "--decimal" in run(text).rows[0]["note"]
    assert run(text, "--decimal", "comma").column("mean") == [1200]


def test_dates_that_may_be_either_way_are_asked_about(run):
    sheets = wide([f"01/{month:02}/2024" for month in range(1, 7)])
    assert "--dates" in run(sheets).error
    assert "6 months" in run(sheets, "--dates", "dmy").said


def test_another_code_page_is_asked_about(run):
    data = CLEAN.replace("écrou", "подшипник").encode("cp1251")
    assert "--encoding" in run(data).error
    assert run(data, "--encoding", "cp1251").rows[0]["article"] == "подшипник"


def packed(change):
    book, stream, out = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    book.active.append(["mean", "sd"])
    book.save(stream)
    with zipfile.ZipFile(stream) as plain, zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as changed:
        for part in plain.namelist():
            changed.writestr(part, change(plain.read(part)) if "sheet1" in part else plain.read(part))
    return out.getvalue()


UNREADABLE = {
    "empty": b"",
    "no rows": b"article,mean,sd\n",
    "no demand": b"a,b\n1,2\n",
    "not a workbook or a text file": bytes(range(128)) * 9,
    "damaged": packed(bytes)[:900],
    "web page": b"<html><table></table></html>",
    "quotation mark": b'article,mean,sd\n"A,1,2\nB,3,4\n',
    "both": b"mean,sd,average\n1,2,3\n",
    "no quantity": b"date,article,x,y\n2024-01-01,A,3,1\n2024-02-01,A,4,1\n",
    "appears twice": b"article,2024-01,2024-02,Jan 24\nA,1,2,3\n",
    "unpacks to": packed(lambda xml: xml + b" " * 60_000_000),
    "300,000 columns": b"," * 299_999 + b"\n1\n",
}


@pytest.mark.parametrize("cause", UNREADABLE)
def test_an_unreadable_file_gets_one_line_that_names_the_cause(run, cause):
    found = run(UNREADABLE[cause])
    assert (found.code, found.error.count("\n")) == (1, 1)
    assert cause in found.error
