"""The Python that the page loads, as archives, without the parts that none of its jobs imports."""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from importlib import metadata
from pathlib import Path

import xlstock

# These and what they require have no compiled code, so the page gets the very releases that the command runs on.
PURE = "openpyxl", "XlsxWriter", "xlrd", "holidays", "python-dateutil"
NOT_NEEDED = re.compile(
    r"""
    scipy/(stats|io|interpolate|signal|integrate|cluster|odr|fftpack|differentiate|datasets|misc)/
    | numpy/(_core/(include|lib)|random/(_examples|lib))/
    | lxml/(isoschematron|includes|objectify|html/(_?diff|clean))
    | holidays/locale/(?!en_US/)
    | tzdata | dateutil/zoneinfo/.*\.gz
    | xlstock/(cli|hosts/(calc|excel|browser/page))/
    | \.\./
    | .*(/tests/|__pycache__/|\.dist-info/(RECORD|INSTALLER|REQUESTED|direct_url.json)$|\.(pyi|pyx|pxd|pxi|h|c|po)$)
    """,
    re.VERBOSE,
)
Contents = Iterator[tuple[str, bytes]]


def _archive(contents: Contents) -> bytes:
    """Not compressed, since the browser undoes the site's compression quicker than Python would. It has no times, so
    the same files give the same bytes.
    """
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, data in sorted(contents):
            if not (name.endswith("/") or NOT_NEEDED.match(name)):
                archive.writestr(zipfile.ZipInfo(name), data)
    return stream.getvalue()


def _with_requirements(packages: Iterable[str]) -> set[str]:
    """A requirement with a marker is for an extra, or for some other platform."""
    found = {metadata.metadata(package)["Name"] for package in packages}
    lines = (line for package in found for line in metadata.requires(package) or () if ";" not in line)
    required = [re.split(r"[^\w.-]", line)[0] for line in lines]
    return found | _with_requirements(required) if required else found


def _libraries(wheels: Mapping[str, bytes]) -> Contents:
    for data in wheels.values():
        wheel = zipfile.ZipFile(io.BytesIO(data))
        yield from ((name, wheel.read(name)) for name in wheel.namelist())
    for package in _with_requirements(PURE):
        paths = (path for path in metadata.files(package) or () if not NOT_NEEDED.match(path.as_posix()))
        yield from ((path.as_posix(), path.read_binary()) for path in paths)


def _our_files() -> Contents:
    package = Path(xlstock.__file__).parent
    paths = (path for path in package.rglob("*") if path.is_file())
    return ((path.relative_to(package.parent).as_posix(), path.read_bytes()) for path in paths)


def archives(wheels: Mapping[str, bytes]) -> dict[str, bytes]:
    """Ours is apart, so that a new release of it does not make a visitor download the libraries again."""
    return {"libraries.zip": _archive(_libraries(wheels)), "xlstock.zip": _archive(_our_files())}
