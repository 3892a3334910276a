"""Building xlstock.oxt. It needs no SDK: LibreOffice reads the interface from plain IDL."""

import json
import zipfile
from pathlib import Path
from urllib.parse import quote
from xml.sax.saxutils import escape

from xlstock import __version__, functions
from xlstock.functions.declaration import REQUIRED
from xlstock.hosts.commands import COMMANDS
from xlstock.templates import PURPOSES

NAME = "xlstock.oxt"
IDENTIFIER = "org.xlstock"
# The extension manager shows this with the Python's path, and `xlstock doctor` reads it back.
PINNED_TO = "Stock planning, run by "
# The wizard calls an argument of any other type than "any" required.
BLOCK = "sequence< sequence< any > >"
_REGISTRY = 'xmlns:oor="http://openoffice.org/2001/registry" xmlns:xs="http://www.w3.org/2001/XMLSchema"'
_KINDS = {
    "xlstock.idl": "uno-typelibrary;type=RDB",
    "xlstock.components": "uno-components",
    "Addons.xcu": "configuration-data",
    "CalcWindowState.xcu": "configuration-data",
}


def _idl() -> str:
    """Each method also takes the calling document, and gives rows of cells."""
    own = {
        name: [f"{BLOCK if arg.blank is REQUIRED else 'any'} a{k}" for k, arg in enumerate(function.args)]
        for name, function in functions.FUNCTIONS.items()
    }
    own[functions.WHY] = ["any a0", "sequence< any > rest"]
    methods = "".join(
        f"  sequence< sequence< any > > {name}([in] com::sun::star::beans::XPropertySet "
        f"document, [in] {', [in] '.join(parameters)});\n"
        for name, parameters in own.items()
    )
    return (
        "module org "
        f"{{ module xlstock {{\ninterface XFunctions : com::sun::star::uno::XInterface {{\n{methods}}};\n}}; }};\n"
    )


def _settings(python: str) -> str:
    declared = {
        name: {"summary": function.summary, "arguments": [[arg.name, arg.help] for arg in function.args]}
        for name, function in functions.FUNCTIONS.items()
    }
    helps = [list(pair) for pair in zip(("function_name", "arguments"), functions.WHY_HELP)]
    declared[functions.WHY] = {"summary": functions.WHY_SUMMARY, "arguments": helps}
    return json.dumps({"python": python, "version": __version__, "templates": PURPOSES, "functions": declared})


def _node(name: str, inner: str = "", **properties: str | bool) -> str:
    typed = "".join(
        f'<prop oor:name="{key}" oor:type="xs:{"string" if isinstance(value, str) else "boolean"}">'
        f"<value>{escape(value) if isinstance(value, str) else str(value).lower()}</value></prop>"
        for key, value in properties.items()
    )
    return f'<node oor:name="{name}" oor:op="replace">{typed}{inner}</node>'


def _configuration(package: str, name: str, path: tuple[str, ...], inner: str) -> str:
    for step in path[::-1]:
        inner = f'<node oor:name="{step}">{inner}</node>'
    return f'<oor:component-data {_REGISTRY} oor:name="{name}" oor:package="{package}">{inner}</oor:component-data>'


def _addons() -> str:
    context = "com.sun.star.sheet.SpreadsheetDocument"
    items = "".join(
        _node(
            f"m{k:02}", URL=f"service:org.xlstock.Commands?{name}", Title=command.label, Target="_self", Context=context
        )
        for k, (name, command) in enumerate(COMMANDS.items())
    )
    menu = _node(IDENTIFIER, f'<node oor:name="Submenu">{items}</node>', Title="xlstock", Context=context)
    inner = (
        f'<node oor:name="OfficeMenuBar">{menu}</node><node oor:name="OfficeToolBar">{_node(IDENTIFIER, items)}</node>'
    )
    return _configuration("org.openoffice.Office", "Addons", ("AddonUI",), inner)


def build(target: Path, python: str) -> None:
    toolbar = _node(f"private:resource/toolbar/addon_{IDENTIFIER}", UIName="xlstock", Visible=True, Docked=True)
    services = (("Functions", "com.sun.star.sheet.AddIn"), ("Commands", "org.xlstock.Commands"))
    parts = {
        "xlstock.json": _settings(python),
        "xlstock.idl": _idl(),
        "Addons.xcu": _addons(),
        "CalcWindowState.xcu": _configuration(
            "org.openoffice.Office.UI", "CalcWindowState", ("UIElements", "States"), toolbar
        ),
        "xlstock.components": (
            '<components xmlns="http://openoffice.org/2010/uno-components">'
            '<component loader="com.sun.star.loader.Python" uri="./component.py">'
            + "".join(
                f'<implementation name="org.xlstock.{name}"><service name="{service}"/></implementation>'
                for name, service in services
            )
            + "</component></components>"
        ),
        "description.xml": (
            '<description xmlns="http://openoffice.org/extensions/description/2006">'
            f'<identifier value="{IDENTIFIER}"/><version value="{__version__}"/>'
            '<display-name><name lang="en">xlstock</name></display-name>'
            '<extension-description><src xmlns:xlink="http://www.w3.org/1999/xlink" xlink:href="about.txt" lang="en"/>'
            "</extension-description></description>"
        ),
        "about.txt": PINNED_TO + quote(python, safe="/\\:"),
        "META-INF/manifest.xml": (
            '<manifest:manifest xmlns:manifest="http://openoffice.org/2001/manifest">'
            + "".join(
                f'<manifest:file-entry manifest:full-path="{part}" '
                f'manifest:media-type="application/vnd.sun.star.{kind}"/>'
                for part, kind in _KINDS.items()
            )
            + "</manifest:manifest>"
        ),
    }
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as out:
        for part, text in parts.items():
            out.writestr(part, text)
        for source in sorted(Path(__file__).with_name("extension").glob("[!_]*.py")):
            out.writestr(
                source.name if source.name == "component.py" else f"pythonpath/{source.name}", source.read_bytes()
            )
