"""The small window that shows how far a long press has come, with a Cancel button."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import Any

import unohelper
from com.sun.star.awt import XActionListener
from com.sun.star.awt.PosSize import POS

# A press that is over sooner shows no window.
QUIET_SECONDS = 1.5


def dialog_of(
    service: Callable[[str], Any], title: str, size: tuple[int, int], controls: dict[str, dict[str, Any]]
) -> Any:
    """With one control of each of those kinds, as wide as the dialog."""
    model = service("awt.UnoControlDialogModel")
    model.Title = title
    model.Width, model.Height = size
    for kind, settings in controls.items():
        control = model.createInstance(f"com.sun.star.awt.UnoControl{kind}Model")
        for name, value in {"PositionX": 6, "Width": size[0] - 12, **settings}.items():
            setattr(control, name, value)
        model.insertByName(kind, control)
    dialog = service("awt.UnoControlDialog")
    dialog.setModel(model)
    return dialog


class Cancelled(Exception):
    pass


class ProgressWindow(unohelper.Base, XActionListener):
    """Calc must handle its events for a click to arrive, so the document takes no input while the window is up."""

    def __init__(self, service: Callable[[str], Any], document: Any) -> None:
        self.service = service
        self.document = document
        self.start = time.monotonic()
        self.text = ""
        self.may_cancel = False
        self.was_clicked = False
        self.dialog: Any = None

    def actionPerformed(self, _: Any) -> None:
        self.was_clicked = True

    def disposing(self, _: Any) -> None:
        pass

    def _window(self) -> Any:
        return self.document.CurrentController.Frame.ContainerWindow

    def _open(self) -> None:
        controls: dict[str, dict[str, Any]] = {
            "FixedText": {"PositionY": 8, "Height": 12},
            "Button": {"PositionY": 26, "Height": 14, "Label": "Cancel"},
        }
        self.dialog = dialog_of(self.service, "xlstock", (150, 46), controls)
        self.dialog.Model.Closeable = False
        self.dialog.createPeer(self._window().Toolkit, self._window())
        outer = self._window().PosSize
        own = self.dialog.PosSize
        self.dialog.setPosSize((outer.Width - own.Width) // 2, (outer.Height - own.Height) // 2, 0, 0, POS)
        self.dialog.getControl("Button").addActionListener(self)
        self._window().setEnable(False)
        self.dialog.setEnable(True)
        self.dialog.setVisible(True)

    def _refresh(self) -> None:
        if self.dialog is None and self.text and time.monotonic() - self.start > QUIET_SECONDS:
            self._open()
        if self.dialog is not None:
            self.dialog.getControl("FixedText").setText(f"{self.text}...")
            self.dialog.getControl("Button").setEnable(self.may_cancel)
            self._window().Toolkit.reschedule()

    def show(self, text: str, may_cancel: bool) -> bool:
        self.text = text
        self.may_cancel = may_cancel
        if text:
            self._refresh()
        else:
            self.close()
        return self.was_clicked and may_cancel

    def wait(self) -> None:
        """For the time in which the worker is busy. It raises Cancelled, if nothing has been written yet."""
        self._refresh()
        if self.was_clicked and self.may_cancel:
            raise Cancelled

    def close(self) -> None:
        if self.dialog is not None:
            self._window().setEnable(True)
            self.dialog.dispose()
            self.dialog = None
