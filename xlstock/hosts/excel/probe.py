"""Starting Python as the add-in does, through xlwings' dll and COM, and calling a function. Windows only.

`xlstock doctor` runs this in a process of its own, which prints why it failed, if it does.
"""

import ctypes
import sys
from pathlib import Path
from typing import Any

from xlstock.hosts.excel.addin import read_pin
from xlstock.hosts.excel.server import shut_out_the_binding_cache

VARIANT = 12
TEXT = 8
BY_REFERENCE = 0x4000
METHOD_OR_GET = 3


class _Variant(ctypes.Structure):
    _fields_ = (("kind", ctypes.c_uint64), ("pointer", ctypes.c_void_p), ("unused", ctypes.c_void_p))


class Server:
    """xlwings' COM server, started by the command line that stands in the add-in."""

    def __init__(self, addin: Path) -> None:
        import pythoncom

        shut_out_the_binding_cache()
        pin = read_pin(addin)
        name = f"xlwings{8 * ctypes.sizeof(ctypes.c_void_p)}-{pin.xlwings}.dll"
        library = next(folder / name for folder in Path(pin.python).parents[:2] if (folder / name).exists())
        found = _Variant()
        windows: Any = ctypes
        if windows.WinDLL(str(library).encode("mbcs", "replace").decode("mbcs")).XLPyDLLActivateAuto(
            ctypes.byref(found), pin.command.encode("mbcs"), 1
        ):
            raise OSError(ctypes.wstring_at(found.pointer))
        self.dispatch = pythoncom.ObjectFromAddress(found.pointer, pythoncom.IID_IDispatch)

    def call(self, module: str, name: str, *arguments: Any) -> Any:
        """With the types that VBA sends."""
        types = (TEXT, 1), (TEXT, 1), (VARIANT | BY_REFERENCE, 1)
        member = self.dispatch.GetIDsOfNames("CallUDF")
        return self.dispatch.InvokeTypes(member, 0, METHOD_OR_GET, (VARIANT, 0), types, module, name, arguments)


def main(addin: Path) -> int:
    try:
        answer = Server(addin).call("xlstock.udfs", "EOQ", 100.0, 2.0, 1.0)
    except Exception as error:
        answer = error
    if answer != 20:
        print(ascii(" ".join(str(answer).split())[:400])[1:-1])
    return int(answer != 20)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
