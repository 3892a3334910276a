"""Building xlstock.xlam from the installed xlwings.

Of xlwings' own VBA only the licence, the dll's declarations and the code that starts Python are kept. The rest lets the
active workbook, or a file beside it, choose the interpreter and the code, and lets a cell call RunPython.
"""

import re
import tempfile
import zipfile
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from xml.sax.saxutils import quoteattr

from xlstock import __version__
from xlstock.errors import XlstockError
from xlstock.hosts.commands import COMMANDS
from xlstock.hosts.excel.udfs_module import udfs_bas
from xlstock.templates import PURPOSES

NAME = "xlstock.xlam"
KEPT = ("XLPyLoadDLL", "XLPy", "ParentFolder")

# -P keeps the current folder off Python's path, and -E the environment. No cmd.exe is used, which some firms block.
PINNED = '''
Private Function GetConfig(configKey As String, Optional fallback As String = "") As Variant
    GetConfig = fallback
    If configKey = "INTERPRETER_WIN" Then GetConfig = {python}
End Function

Private Function XLPyCommand() As String
    Const Q As String = """"
    XLPyCommand = Q & GetConfig("INTERPRETER_WIN") & Q & " -P -E -c " _
        & Q & "from xlstock.hosts.excel.server import serve; serve('$(CLSID)')" & Q
End Function

Private Const XLSTOCK_VERSION As String = "{version}"
'''

# The ribbon's part has the namespace of 2006, so it must be related by that year's type.
RIBBON_TYPES = b"/office/2007/relationships/ui/extensibility", b"/office/2006/relationships/ui/extensibility"


@dataclass(frozen=True)
class Pin:
    """What a built add-in expects to find. `command` starts Python."""

    python: str
    xlstock: str
    xlwings: str = ""
    command: str = ""


def _literal(text: str) -> str:
    """VBA source is in a code page, so anything beyond ASCII goes by its number."""
    units = memoryview(text.encode("utf-16-le")).cast("H")
    plain = "".join(chr(unit) if 32 <= unit < 127 and unit != 34 else f'" & ChrW({unit}) & "' for unit in units)
    return f'"{plain}"'


def _launcher(source: str, python: str) -> str:
    source = source.replace("\r\n", "\n")
    heading = source.partition("Public Function RunPython")[0]
    procedures = [re.search(rf"(?ms)^(Private )?(Sub|Function) {name}\(.*?^End \2\n", source) for name in KEPT]
    if heading == source or "XLPyDLLActivateAuto" not in heading or not all(procedures):
        raise XlstockError(f"xlwings {metadata.version('xlwings')} is not laid out as expected; reinstall xlstock")
    heading = re.sub(r"(?m)^(\s*)Declare ", r"\1Private Declare ", heading).replace('"myaddin"', '"xlstock"')
    kept = "\n".join(found[0] for found in procedures if found).replace(
        "Function ParentFolder", "Private Function ParentFolder"
    )
    pinned, _, constant = PINNED.format(python=_literal(python), version=__version__).rstrip().rpartition("\n")
    return f"{heading}{constant}\n\n{kept}{pinned}".replace("\n", "\r\n")


def ribbon() -> str:
    def button(tag: str, label: str, more: str = "") -> str:
        identifier = "xlstock_" + re.sub(r"\W", "_", tag)
        return f'<button id="{identifier}" label={quoteattr(label)} tag="{tag}" onAction="XlstockPressed"{more}/>'

    controls = []
    for name, command in COMMANDS.items():
        look = f' size="large" imageMso="{command.excel_icon}" supertip={quoteattr(command.tip)}'
        if name == "new":
            items = "".join(button(f"new:{key}", f"{key}: {purpose}") for key, purpose in PURPOSES.items())
            controls.append(f'<menu id="xlstock_new" label={quoteattr(command.label)}{look}>{items}</menu>')
        else:
            controls.append(button(name, command.label, look))
    return (
        '<customUI xmlns="http://schemas.microsoft.com/office/2006/01/customui"><ribbon><tabs>'
        f'<tab id="xlstock_tab" label="xlstock"><group id="xlstock_group" label="Stock planning">{"".join(controls)}'
        "</group></tab></tabs></ribbon></customUI>"
    )


def _vba(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="ascii").replace("\n", "\r\n")


def build(target: Path, python: str) -> None:
    from pyopenvba import ExcelFile

    blank = Path(str(metadata.distribution("xlwings").locate_file("xlwings/quickstart_addin_ribbon.xlam")))
    with tempfile.TemporaryDirectory() as folder:
        with ExcelFile(blank) as addin:
            project = addin.vba_project()
            addin.set_module("xlwings", _launcher(addin.get_module("xlwings"), python))
            addin.set_module("ThisWorkbook", addin.get_module("ThisWorkbook") + _vba("workbook.bas"))
            project.delete_module("Dictionary")
            project.delete_module("RibbonMyAddin")
            project.add_module("xlstock_udfs", udfs_bas())
            project.add_module("xlstock_commands", _vba("commands.bas"))
            addin.save(Path(folder, NAME))
        with zipfile.ZipFile(Path(folder, NAME)) as made, zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as out:
            for part in made.infolist():
                data = made.read(part)
                if part.filename == "customUI/customUI.xml":
                    data = ribbon().encode()
                elif part.filename == "_rels/.rels":
                    data = data.replace(*RIBBON_TYPES)
                elif part.filename == "xl/workbook.xml":
                    data = re.sub(rb"<mc:AlternateContent.*?</mc:AlternateContent>", b"", data).replace(
                        b"_myaddin.conf", b"xlstock"
                    )
                out.writestr(part, data)


def read_pin(path: Path) -> Pin:
    from pyopenvba import ExcelFile

    with ExcelFile(path) as addin:
        source = addin.get_module("xlwings")
    patterns = (
        r'"INTERPRETER_WIN" Then GetConfig = "(.*)"',
        r'XLSTOCK_VERSION As String = "(.*)"',
        r'XLWINGS_VERSION As String = "(.*)"',
    )
    python, ours, theirs = (re.findall(pattern, source)[0] for pattern in patterns)
    python = re.sub(r'" & ChrW\((\d+)\) & "', lambda found: chr(int(found[1])), python)
    python = python.encode("utf-16", "surrogatepass").decode("utf-16")
    joined = re.findall(r"(?s)XLPyCommand = (.*?)\s*End Function", source)[0]
    words = {"Q": '"', 'GetConfig("INTERPRETER_WIN")': python}
    command = "".join(words.get(part, part.strip('"')) for part in re.split(r"(?: _)?\s+& ", joined))
    return Pin(python, ours, theirs, command)
