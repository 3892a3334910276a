"""Runs xlwings' own Windows call path on any platform, by standing in for pywin32. It must have a process to itself.

Reads a Python literal, a list of (module, function, arguments), and prints the results with xlwings' own VBA wrapper.
"""

import ast
import atexit
import ctypes
import datetime
import io
import json
import sys
import types
from unittest.mock import MagicMock

import xlwings

MODULES = (
    "pythoncom pywintypes win32api win32con win32event win32gui win32process win32timezone win32com win32com.client "
    "win32com.server win32com.server.util win32com.server.dispatcher win32com.server.policy"
)
for name in MODULES.split():
    sys.modules[name] = MagicMock(__file__=__file__)
    if "." in name:
        setattr(sys.modules[name.rpartition(".")[0]], name.rpartition(".")[2], sys.modules[name])
sys.modules["pywintypes"].TimeType, sys.modules["pywintypes"].com_error = datetime.datetime, OSError
sys.modules["win32com.client"].Dispatch = lambda thing, **_: thing
sys.modules["win32com.server.util"].unwrap.side_effect = ValueError
ctypes.oledll = ctypes.windll = ctypes.PyDLL = MagicMock()

from xlwings import _xlwindows, com_server, udfs  # noqa: E402

atexit.unregister(_xlwindows.cleanup)
xlwings.engines.add(xlwings.Engine(impl=_xlwindows.engine))
xlwings.engines.active = xlwings.engines["excel"]
xlwings.func, xlwings.arg, xlwings.ret = udfs.xlfunc, udfs.xlarg, udfs.xlret

results = [com_server.XLPython().CallUDF(*call) for call in ast.literal_eval(sys.stdin.read())]
wrapper = io.StringIO()
udfs.generate_vba_wrapper(
    "xlstock.udfs", sys.modules["xlstock.udfs"], wrapper, types.SimpleNamespace(Name="xlstock.xlam")
)
print(json.dumps({"results": results, "wrapper": wrapper.getvalue()}))
