"""What the add-in starts: xlwings' COM server, with no generated bindings. Windows only."""

import importlib
import sys
import tempfile
from typing import Any


def shut_out_the_binding_cache() -> None:
    """pywin32 keeps bindings in the temporary folder, where a cleaner may delete half of them and break every call.

    So it is given an empty cache that it may not write to, and looks up Excel's members as it goes.
    """
    import win32com

    package: Any = win32com
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as empty:
        package.__gen_path__ = empty
        sys.modules["win32com.gen_py"].__path__ = [empty]
        from win32com.client import gencache

        gencache.is_readonly = True


def serve(class_id: str) -> None:
    shut_out_the_binding_cache()
    importlib.import_module("xlwings").serve(class_id)
