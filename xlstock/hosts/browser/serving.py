"""Serving the site to this computer alone, from memory."""

from collections.abc import Mapping
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import PurePosixPath

from xlstock.errors import XlstockError
from xlstock.hosts.browser.site import INDEX

LOOPBACK = "127.0.0.1"
# Windows' registry may give Python the wrong type for a script, which a browser then refuses.
TYPES = {".html": "text/html; charset=utf-8", ".js": "text/javascript", ".css": "text/css"}


def server_of(contents: Mapping[str, bytes], port: int) -> ThreadingHTTPServer:
    """It has its port, and is not yet serving. Port 0 is any that is free."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self) -> None:
            path = self.path.partition("?")[0].removeprefix("/") or INDEX
            if path not in contents:
                self.send_error(HTTPStatus.NOT_FOUND)
                return
            self.send_response(HTTPStatus.OK)
            self.send_header("Content-Type", TYPES.get(PurePosixPath(path).suffix, "application/octet-stream"))
            self.send_header("Content-Length", str(len(contents[path])))
            self.send_header("Cache-Control", "no-cache" if path == INDEX else "max-age=31536000, immutable")
            self.end_headers()
            self.wfile.write(contents[path])

        def log_message(self, *_: object) -> None:
            """The terminal is to show only the address."""

    try:
        return ThreadingHTTPServer((LOOPBACK, port), Handler)
    except (OSError, OverflowError) as error:
        raise XlstockError(f"port {port} cannot be used ({error}); choose another with --port") from None
