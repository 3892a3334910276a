"""pyOpenVBA's in-memory Excel, joined to xlstock as COM would join the real one."""

from functools import reduce

from pyopenvba.apps.excel import ExcelApplication
from pyopenvba.interpreter._objects import VBAObject
from pyopenvba.interpreter._values import EMPTY, MISSING, NOTHING, VBAArray, VBAErrorValue, error

from xlstock import udfs
from xlstock.hosts.excel import adapter

METHODS = {"Range", "Add", "CountA", "Evaluate", "Borders", "AutoFilter", "SpecialCells"}
METHODS |= {"Activate", "Clear", "Delete", "Insert", "Merge", "Select"}
METHODS |= {"UnMerge", "ClearComments", "ClearFormats", "Text", "AddComment", "Sort"}
METHODS |= {"Intersect", "Union", "Run", "Protect", "Unprotect"}
METHODS |= {"ChartObjects", "SeriesCollection", "NewSeries", "Axes"}
# What the simulation lacks. A test may give any of them another value in LACKING.
LACKING = {"Date1904": False, "PrintCommunication": True}
UNDRAWN = "ChartObjects", "PageSetup", "Run"


class Undrawn(VBAObject):
    """Takes any call, for the charts and pages that the simulation does not have."""

    def vba_get(self, name, args=(), named=None):
        return self

    def vba_set(self, name, value, *_, **__):
        pass


class Com:
    """One of its objects, as pywin32 presents Excel's."""

    def __init__(self, target):
        vars(self)["target"] = target

    def _get(self, name, arguments=()):
        if name in UNDRAWN:
            return Com(Undrawn())
        if name in LACKING:
            return LACKING[name]
        return from_vba(self.target.vba_get(name, [MISSING if each is None else to_vba(each) for each in arguments]))

    def AutoFit(self):
        """The simulation cannot measure text."""

    def Intersect(self, several, other):
        """The simulation's own looks at the first block alone."""
        parts = [self._get("Intersect", (block, other)) for block in several.Areas]
        return reduce(self.Union, filter(None, parts))

    def Merge(self, *across):
        """The simulation merges one block at a time."""
        for block in self.Areas:
            block._get("Merge", across)

    def has_method(self, name):
        """A sheet's AutoFilter and a filter's Range are properties, where other objects have methods so named."""
        kind = type(self.target).__name__.lower()
        is_property = (name == "AutoFilter" and "sheet" in kind) or (name == "Range" and "filter" in kind)
        return name in METHODS and not is_property

    def __getattr__(self, name):
        if name.startswith("_"):
            raise AttributeError(name)
        return (lambda *arguments: self._get(name, arguments)) if self.has_method(name) else self._get(name)

    def __setattr__(self, name, value):
        if name in LACKING:
            LACKING[name] = value
        else:
            self.target.vba_set(name, to_vba(value))

    def __call__(self, key):
        return self._get("Item", [key])

    def __iter__(self):
        return map(from_vba, self.target.vba_iterate())


def from_vba(value):
    if isinstance(value, VBAArray):
        items, height = tuple(map(from_vba, value.items)), value.bounds[0][1] - value.bounds[0][0] + 1
        return items if value.dimensions == 1 else tuple(items[row::height] for row in range(height))
    if isinstance(value, VBAErrorValue):
        return -2146828288 + value.number
    return Com(value) if isinstance(value, VBAObject) else None if value is EMPTY or value is NOTHING else value


def to_vba(value):
    if not isinstance(value, list | tuple):
        return value.target if isinstance(value, Com) else EMPTY if value is None else value
    if not isinstance(value[0], list | tuple):
        return VBAArray([(0, len(value) - 1)], items=list(map(to_vba, value)))
    return VBAArray(
        [(0, len(value) - 1), (0, len(value[0]) - 1)], items=[to_vba(cell) for column in zip(*value) for cell in column]
    )


class XLPy(VBAObject):
    """Stands in for xlwings' COM server."""

    reachable = True

    def vba_get(self, name, args=(), named=None):
        assert name.lower() == "calludf"
        module, function, given = map(from_vba, args)
        if not self.reachable:
            raise error(1000, "no Python")
        return to_vba(getattr({each.__name__: each for each in (udfs, adapter)}[module], function)(*given))


def excel_with(modules, book=None):
    """An Excel with those VBA modules and a workbook open, and the stand-in that they call."""
    excel, server = ExcelApplication(), XLPy()
    excel.open_workbook(book) if book else excel.add_workbook()
    excel.add_module("Public XLPy As Object\nSub Connect(server)\nSet XLPy = server\nEnd Sub\n", name="xlwings")
    for name, source in modules.items():
        excel.add_module(source, name=name)
    excel.run("Connect", server)
    return excel, server
