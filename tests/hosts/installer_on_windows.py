"""The installer, from a first install to its removal. `.ci/windows` runs this under Wine, from another Python."""

import os
import subprocess
import sys
import time
import winreg
from contextlib import suppress
from pathlib import Path

import win32con
import win32gui

from xlstock.hosts.excel import addin
from xlstock.hosts.excel.probe import Server

INSTALLER = sys.argv[1]
FOLDER = Path("C:/Склад 在庫/xlstock")
RUNTIME = FOLDER / "xlstock-runtime"
ADDIN = Path(os.environ["APPDATA"], "Microsoft/Excel/XLSTART", addin.NAME)
SHORTCUT = Path(os.environ["APPDATA"], "Microsoft/Windows/Start Menu/Programs/Check xlstock.lnk")
KEY = r"Software\Microsoft\Windows\CurrentVersion\Uninstall\xlstock"
WORKBOOK = FOLDER / "my orders.xlsx"
EXAMPLE = Path.home() / "Documents" / "xlstock example.xlsx"
IN_USE = 3


def run(line):
    return subprocess.run(line, stdin=subprocess.PIPE, timeout=600).returncode


def xlstock(*words):
    line = [RUNTIME / "python.exe", "-m", "xlstock", *words]
    done = subprocess.run(line, stdin=subprocess.PIPE, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def registered():
    try:
        with winreg.OpenKey(winreg.HKEY_CURRENT_USER, KEY) as key:
            return Path(winreg.QueryValueEx(key, "InstallLocation")[0])
    except FileNotFoundError:
        return None


def test_it_installs():
    assert run(f'"{INSTALLER}" /S /D={FOLDER}') == 0
    assert (registered(), SHORTCUT.exists()) == (FOLDER, True)
    assert Path(addin.read_pin(ADDIN).python).samefile(RUNTIME / "python.exe")
    assert not (RUNTIME / "Lib/site-packages/xlwings/pro").exists()
    licences = (RUNTIME / "LICENCES.txt").read_text(encoding="utf-8")
    assert all(name in licences for name in ("Python Software Foundation", "numpy", "scipy", "xlwings", "pywin32"))
    assert "PRO End User" not in licences


def test_it_works():
    assert "Excel: In order." in xlstock("doctor")
    assert "25 of 25 articles are planned" in xlstock("order", RUNTIME / "xlstock example.xlsx", "-o", WORKBOOK)


def test_it_changes_nothing_while_excel_is_open():
    (RUNTIME / "of the last release.txt").touch()
    kind = win32gui.WNDCLASS()
    kind.lpszClassName = "XLMAIN"
    window = win32gui.CreateWindow(win32gui.RegisterClass(kind), "Excel", 0, 0, 0, 9, 9, 0, 0, 0, None)
    assert run(f'"{INSTALLER}" /S') == IN_USE
    win32gui.DestroyWindow(window)
    assert (RUNTIME / "of the last release.txt").exists()


def click_through(process):
    """Press each dialog's first button, for as long as the program runs."""

    def press(window, _):
        if win32gui.GetClassName(window) == "#32770":
            with suppress(win32gui.error):
                win32gui.PostMessage(window, win32con.WM_COMMAND, win32con.IDOK, 0)
                if win32gui.GetParent(window):
                    win32gui.PostMessage(window, win32con.WM_CLOSE, 0, 0)

    for _ in range(300):
        if process.poll() is not None:
            break
        win32gui.EnumWindows(press, None)
        time.sleep(1)
    return process.poll()


def test_a_double_click_upgrades_in_place_and_brings_the_example():
    ADDIN.unlink()
    EXAMPLE.unlink(missing_ok=True)
    assert click_through(subprocess.Popen([INSTALLER], stdin=subprocess.PIPE)) == 0
    assert EXAMPLE.exists() and ADDIN.exists()
    assert not (RUNTIME / "of the last release.txt").exists()
    assert {path.name for path in FOLDER.iterdir()} == {
        RUNTIME.name,
        WORKBOOK.name,
        "xlstock.cmd",
        "Uninstall xlstock.exe",
    }


def test_a_function_answers_through_com():
    """In a process of its own, since the server lives as long as its caller."""
    assert run([sys.executable, __file__, INSTALLER, "call"]) == 0


def test_it_uninstalls_whole_and_leaves_the_workbook():
    # The server takes a moment to end. The uninstaller goes on in a copy of itself, which is not waited for.
    for attempt in range(60):
        if attempt % 10 == 0 and RUNTIME.exists() and ADDIN.exists():
            run(f'"{FOLDER / "Uninstall xlstock.exe"}" /S')
        if registered() is None:
            break
        time.sleep(2)
    assert (list(FOLDER.iterdir()), ADDIN.exists(), SHORTCUT.exists(), registered()) == ([WORKBOOK], False, False, None)


if __name__ == "__main__":
    if "call" in sys.argv:
        sys.exit(Server(ADDIN).call("xlstock.udfs", "EOQ", 100.0, 2.0, 1.0) != 20)
    for name, test in list(globals().items()):
        if name.startswith("test_"):
            started = time.monotonic()
            test()
            print(f"{name} passed in {time.monotonic() - started:.0f} s")
    print("All passed.")
