"""A buyer who works with the command, and types in its workbooks."""

import openpyxl

from tests.memory.shop import column, lines, place_of
from tests.running import write_workbook
from xlstock.cli import main


class Desk:
    """Each command is given the last workbook, and writes the next."""

    def __init__(self, folder, capsys):
        self.folder, self.capsys, self.count = folder, capsys, 0

    @property
    def book(self):
        return self.folder / f"{self.count}.xlsx"

    def _run(self, *words):
        code = main([*map(str, words), "-o", str(self.folder / f"{self.count + 1}.xlsx")])
        self.said = "".join(self.capsys.readouterr())
        self.count += code == 0
        return code

    def order(self, sheets, *flags):
        write_workbook(path := self.folder / "exports.xlsx", sheets)
        assert self._run("order", path, *[self.book] * bool(self.count), *flags) == 0, self.said
        return self.column("Buy", "order")

    def place(self, *flags):
        return self._run("place", self.book, *flags)

    def sheet(self, name):
        return list(openpyxl.load_workbook(self.book, data_only=True)[name].values)

    def column(self, sheet, name):
        return column(self.sheet(sheet), name)

    def edit(self, sheet, change):
        book = openpyxl.load_workbook(self.book)
        change(book[sheet])
        book.save(self.book)

    def type(self, sheet, article, name, value, **others):
        place = place_of(self.sheet(sheet), article, name, **others)
        self.edit(sheet, lambda cells: setattr(cells.cell(*place), "value", value))

    def advice(self):
        return {(line["do"], line["article"], line["order_no"]) for line in lines(self.sheet("Attention"))}
