"""The extension's two services: the sheet functions, and the toolbar's commands."""

from __future__ import annotations

import json
import os
import struct
from collections.abc import Callable
from typing import Any

import uno
import unohelper
from com.sun.star.lang import Locale, XServiceName
from com.sun.star.sheet import LocalizedName, XAddIn, XCompatibilityNames
from com.sun.star.task import XJobExecutor
from com.sun.star.util import XModifyListener
from org.xlstock import XFunctions
from xlstock_blanks import Index
from xlstock_document import Document
from xlstock_link import Link, WorkerLost
from xlstock_progress import Cancelled, dialog_of

with open(os.path.join(os.path.dirname(__file__), "xlstock.json"), encoding="utf-8") as _file:
    SETTINGS = json.load(_file)

WORKER = Link([SETTINGS["python"], "-P", "-E", "-m", "xlstock.hosts.calc.worker"])
# A cell that is calculated during a command would call a worker that is busy, so commands have their own.
COMMAND_WORKER = Link([*WORKER.command, "commands"])
PATIENCE = float(os.environ.get("XLSTOCK_TIMEOUT", 90))
WHY = "XLSTOCK_WHY"
SHEET_ROWS = 1_048_576
DOUBT = "another formula has the same arguments but for a blank cell where one has a 0, and Calc cannot tell them apart"
LOST = 'Python did not answer. Try again; if it still fails, run "xlstock doctor" in a terminal.'
# Calc shows a NaN with one of these codes in its low bits as that error.
ERRORS = {
    marker: struct.unpack("<d", struct.pack("<Q", 0x7FF8000000000000 | code))[0]
    for marker, code in (("#NUM!", 503), ("#VALUE!", 519), ("#N/A", 32767))
}


class Indexes(unohelper.Base, XModifyListener):
    """The last document's indexes of calls, dropped when it changes."""

    def __init__(self) -> None:
        self.document: Any = None
        self.by_name: dict[str, Index] = {}

    def of(self, document: Any, name: str) -> Index:
        if document != self.document:
            if self.document is not None:
                self.document.removeModifyListener(self)
            self.document = document
            self.by_name = {}
            document.addModifyListener(self)
        if name not in self.by_name:
            self.by_name[name] = Index(document, name)
        return self.by_name[name]

    def drop_stale(self) -> None:
        self.by_name = {name: index for name, index in self.by_name.items() if index.fresh}

    def touch(self) -> None:
        for index in self.by_name.values():
            index.touch()

    def modified(self, _: Any) -> None:
        self.by_name = {}

    def disposing(self, _: Any) -> None:
        self.document = None
        self.by_name = {}


INDEXES = Indexes()


def _passed_on(given: Any) -> Any:
    """A required argument's one cell as itself, and whole columns without their empty end."""
    if not isinstance(given, tuple):
        return given
    if len(given) == SHEET_ROWS:
        empty = ("",) * len(given[0])
        count = next((count for count in range(SHEET_ROWS, 0, -1) if given[count - 1] != empty), 1)
        return ["xlstock:whole columns", given[:count]]
    return given[0][0] if len(given) == len(given[0]) == 1 else given


def _answer(name: str, document: Any, arguments: list[Any]) -> Any:
    arguments = list(map(_passed_on, arguments))
    readings = [arguments]
    INDEXES.drop_stale()
    if 0.0 in arguments and hasattr(document, "Sheets"):
        readings = INDEXES.of(document, name).readings(arguments)
    try:
        answers = [WORKER.request({"call": name, "arguments": reading}, PATIENCE) for reading in readings]
    except WorkerLost:
        return "#N/A"
    INDEXES.touch()
    return answers[0] if all(answer == answers[0] for answer in answers) else DOUBT if name == WHY else "#VALUE!"


def _method(name: str) -> Callable[..., Any]:
    def call(_: Any, document: Any, *arguments: Any) -> Any:
        answer = _answer(name, document, [arguments[0], *arguments[1]] if name == WHY else list(arguments))
        rows = answer if isinstance(answer, list) else [answer]
        rows = rows if isinstance(rows[0], list) else [rows]
        return tuple(tuple(ERRORS.get(cell, cell) for cell in row) for row in rows)

    return call


class Functions(unohelper.Base, XFunctions, XAddIn, XServiceName, XCompatibilityNames):
    def __init__(self, _: Any) -> None:
        self.locale = Locale("en", "US", "")

    def _argument(self, name: str, place: int) -> list[str]:
        """The first parameter is the document, which the wizard does not show."""
        return [["document", ""], *SETTINGS["functions"][name]["arguments"]][place]

    def getServiceName(self) -> str:
        return "org.xlstock.Functions"

    def setLocale(self, locale: Any) -> None:
        self.locale = locale

    def getLocale(self) -> Any:
        return self.locale

    def getProgrammaticFuntionName(self, name: str) -> str:
        return name

    def getDisplayFunctionName(self, name: str) -> str:
        return name if name in SETTINGS["functions"] else ""

    def getFunctionDescription(self, name: str) -> str:
        return SETTINGS["functions"].get(name, {}).get("summary", "")

    def getDisplayArgumentName(self, name: str, place: int) -> str:
        return self._argument(name, place)[0]

    def getArgumentDescription(self, name: str, place: int) -> str:
        return self._argument(name, place)[1]

    def getProgrammaticCategoryName(self, _: str) -> str:
        return "Add-In"

    getDisplayCategoryName = getProgrammaticCategoryName

    def getCompatibilityNames(self, name: str) -> tuple[Any, ...]:
        return (LocalizedName(Locale("en", "US", ""), name),)


for _name in SETTINGS["functions"]:
    setattr(Functions, _name, _method(_name))


class Commands(unohelper.Base, XJobExecutor):
    def __init__(self, context: Any) -> None:
        self.context = context

    def _service(self, name: str) -> Any:
        return self.context.ServiceManager.createInstanceWithContext(f"com.sun.star.{name}", self.context)

    def _choose_template(self) -> str:
        templates = tuple(map(": ".join, SETTINGS["templates"].items()))
        controls = {
            "ListBox": {"PositionY": 6, "Height": 136, "StringItemList": templates},
            "Button": {"PositionY": 148, "Height": 14, "Label": "Open", "PushButtonType": 1, "DefaultButton": True},
        }
        dialog = dialog_of(self._service, "New from template", (270, 168), controls)
        dialog.createPeer(self._service("awt.Toolkit"), None)
        dialog.getControl("ListBox").selectItemPos(0, True)
        chosen = dialog.getControl("ListBox").getSelectedItem() if dialog.execute() else ""
        dialog.dispose()
        return chosen.partition(":")[0]

    def run(self, host: Document, command: str, argument: str) -> str:
        document = host.document
        request = {"command": command, "argument": argument}
        document.UndoManager.enterUndoContext("xlstock")
        # Or a chart is drawn again for each of its cells.
        document.lockControllers()
        try:
            message = COMMAND_WORKER.request(request, 10 * PATIENCE, host.answer, host.progress.wait)
        except WorkerLost:
            message = LOST
        except Cancelled:
            message = "It was cancelled, and nothing has been changed."
        finally:
            # A new one gives back the memory of a large run, and has loaded its libraries by the next press.
            COMMAND_WORKER.restart()
            host.progress.close()
            document.unlockControllers()
            document.UndoManager.leaveUndoContext()
        return message

    def trigger(self, tag: str) -> None:
        command, _, argument = tag.partition(":")
        # Taken at the click: by the end of a command another window may be the current one, or none.
        host = Document(self._service("frame.Desktop"), self._service)
        if command == "new" and not (argument := argument or self._choose_template()):
            return
        if message := self.run(host, command, argument):
            window = host.document.CurrentController.Frame.ContainerWindow
            kind = uno.Enum("com.sun.star.awt.MessageBoxType", "INFOBOX")
            window.Toolkit.createMessageBox(window, kind, 1, "xlstock", message).execute()


g_ImplementationHelper = unohelper.ImplementationHelper()
g_ImplementationHelper.addImplementation(Functions, "org.xlstock.Functions", ("com.sun.star.sheet.AddIn",))
g_ImplementationHelper.addImplementation(Commands, "org.xlstock.Commands", ("org.xlstock.Commands",))
