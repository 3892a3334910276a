"""`xlstock site` and `xlstock web`: build the page for a browser, and serve it."""

import argparse
import webbrowser
from contextlib import suppress

from xlstock.hosts.browser import runtime, site
from xlstock.hosts.browser.serving import LOOPBACK, server_of


def _built(args: argparse.Namespace) -> dict[str, bytes]:
    print("Building the page. The first time, this downloads about 33 MB.", flush=True)
    return site.site_files(runtime.runtime_in(args.pyodide or runtime.usual_folder()))


def build(args: argparse.Namespace) -> int:
    site.check_folder(args.folder)
    contents = _built(args)
    site.write_site(contents, args.folder)
    size = sum(map(len, contents.values()))
    print(f"Wrote {args.folder} ({size / 1e6:.0f} MB). Put it on any web server: it does not work opened as a file.")
    return 0


def serve(args: argparse.Namespace) -> int:
    with server_of(_built(args), args.port) as server, suppress(KeyboardInterrupt):
        address = f"http://{LOOPBACK}:{server.server_port}/"
        print(f"xlstock is at {address} for this computer alone. Press Ctrl+C to stop.", flush=True)
        if not args.no_browser:
            webbrowser.open(address)
        server.serve_forever()
    return 0
