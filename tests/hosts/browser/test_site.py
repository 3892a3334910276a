"""Getting Pyodide, building the site and serving it, with a made-up release."""

import gzip
import hashlib
import http.client
import io
import json
import re
import zipfile

import pytest

from tests.hosts.browser.chromium import serving
from xlstock.cli import main
from xlstock.errors import XlstockError
from xlstock.hosts.browser import runtime, site
from xlstock.hosts.browser.serving import LOOPBACK, server_of


def wheel(*names):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name in names:
            archive.writestr(name, "")
    return stream.getvalue()


def sha256(data):
    return hashlib.sha256(data).hexdigest()


@pytest.fixture
def release(monkeypatch):
    """Its files by name. Each can be downloaded once."""
    files = {f"{name}.whl": wheel(f"{name}/__init__.py", f"{name}/tests/test_it.py") for name in runtime.LOCKED}
    lock = {name.removesuffix(".whl"): {"file_name": name, "sha256": sha256(data)} for name, data in files.items()}
    core = {runtime.LOCK: json.dumps({"packages": lock}).encode(), "pyodide.mjs": b"// Python"}
    files |= core | {runtime.CALAMINE: wheel("python_calamine/__init__.py")}

    def download(name):
        if name not in files:
            raise OSError("no such file")
        return files.pop(name)

    monkeypatch.setattr(runtime, "HASHES", {name: sha256(data) for name, data in core.items()})
    monkeypatch.setattr(runtime, "CALAMINE_HASH", sha256(files[runtime.CALAMINE]))
    monkeypatch.setattr(runtime, "_from_the_release", download)
    monkeypatch.setattr(runtime, "_by_pip", download)
    return files


@pytest.mark.parametrize("name", [runtime.LOCK, "pyodide.mjs", "scipy.whl", runtime.CALAMINE])
def test_a_file_with_another_hash_is_refused_whenever_it_changed(release, tmp_path, name):
    right = release[name]
    release[name] = right + b" "
    with pytest.raises(XlstockError, match="came damaged"):
        runtime.runtime_in(tmp_path)
    release[name] = right
    assert runtime.runtime_in(tmp_path) == runtime.runtime_in(tmp_path)
    (tmp_path / name).write_bytes(right + b" ")
    with pytest.raises(XlstockError, match="is damaged"):
        runtime.runtime_in(tmp_path)


def test_a_failed_download_says_what_to_do(release, tmp_path):
    del release["numpy.whl"]
    with pytest.raises(XlstockError, match="numpy.whl could not be downloaded.*--pyodide"):
        runtime.runtime_in(tmp_path)


def test_a_site_is_whole_and_the_same_when_built_again(release, tmp_path):
    def built():
        assert main(["site", str(tmp_path / "site"), "--pyodide", str(tmp_path / "pyodide")]) == 0
        return {path: path.read_bytes() for path in (tmp_path / "site").rglob("*") if path.is_file()}

    files = built()
    assert built() == files
    named = re.findall(r'"(assets/[^"]+)"', files[tmp_path / "site/index.html"].decode())
    assert {tmp_path / "site" / path for path in named} < files.keys()
    [libraries] = [data for path, data in files.items() if path.name.startswith("libraries")]
    names = zipfile.ZipFile(io.BytesIO(gzip.decompress(libraries))).namelist()
    assert {"scipy/__init__.py", "openpyxl/__init__.py", "et_xmlfile/__init__.py"} < set(names)
    assert not any("/tests/" in name for name in names)


def test_another_index_is_never_replaced(tmp_path):
    (tmp_path / "index.html").write_text("Our firm")
    with pytest.raises(XlstockError, match="never replaced"):
        site.write_site({"index.html": b"xlstock"}, tmp_path)
    assert (tmp_path / "index.html").read_text() == "Our firm"


def test_the_server_has_the_site_alone_on_loopback():
    server = server_of({"index.html": b"page", "assets/a.js": b"script"}, 0)

    def get(path):
        connection = http.client.HTTPConnection(*server.server_address)
        connection.request("GET", path)
        response = connection.getresponse()
        return response.status, response.read()

    with serving(server):
        assert server.server_address[0] == LOOPBACK
        assert (get("/"), get("/assets/a.js")) == ((200, b"page"), (200, b"script"))
        assert get("/pyproject.toml")[0] == 404
        with pytest.raises(XlstockError, match="--port"):
            server_of({}, server.server_port)
