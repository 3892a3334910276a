"""The page in real Chromium, worked as a buyer would."""

import shutil
import threading
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import sync_playwright

from xlstock.hosts.browser.serving import LOOPBACK

LAPTOP = {"width": 1366, "height": 660}
PATIENCE_MS = 180_000
# Chromium is to reach nothing but this computer, not even for its own ends.
QUIET = [
    f"--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE {LOOPBACK}",
    "--no-proxy-server",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
]


@contextmanager
def serving(server):
    """Gives its address."""
    with server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://{LOOPBACK}:{server.server_port}/"
        finally:
            server.shutdown()


@contextmanager
def chromium(profile):
    """With a profile on disk, and so with a cache between visits."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch_persistent_context(
            profile, executable_path=shutil.which("chromium"), args=QUIET, viewport=LAPTOP
        )
        browser.set_default_timeout(PATIENCE_MS)
        try:
            yield browser
        finally:
            browser.close()


class Visit:
    """`requests` are those made after the page has loaded, and `faults` what its scripts have thrown."""

    def __init__(self, browser, address):
        self.page = browser.new_page()
        self.requests = []
        self.faults = []
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))
        self.page.goto(address)
        self.page.wait_for_selector("body[data-ready]")
        self.downloaded = self.page.evaluate(
            "performance.getEntries().reduce((sum, e) => sum + (e.transferSize ?? 0), 0)"
        )
        self.page.on("request", lambda request: self.requests.append(request.url))

    def text(self, part):
        return self.page.locator(f"#{part}").text_content()

    def wait(self):
        self.page.wait_for_selector("body[aria-busy=false]")

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    @contextmanager
    def working(self):
        """Waits for the work that the block starts."""
        self.page.evaluate("document.body.ariaBusy = null")
        yield
        self.wait()

    def press(self, name):
        with self.working():
            self.button(name).click()

    def add(self, *paths):
        with self.working():
            self.page.set_input_files("#picker", paths)

    def download(self, folder, action):
        with self.page.expect_download() as started:
            action()
        path = Path(folder, started.value.suggested_filename)
        started.value.save_as(path)
        return path

    def save(self, name, folder):
        return self.download(folder, lambda: self.press(name))

    def answer(self, name, choice, verb):
        """For a button that asks a question."""
        self.button(name).click()
        self.page.locator("#options").select_option(choice)
        self.press(verb)

    def turn_to(self, sheet):
        self.page.get_by_role("tab", name=sheet, exact=True).click()
        self.page.wait_for_selector(f'#sheet[data-sheet="{sheet}"]')

    def explain_first(self):
        """Gives the rows of Why for the first line in view."""
        with self.working():
            self.page.locator("#sheet td button").first.click()
        self.page.wait_for_selector("#why[open]")
        rows = self.rows("explanation")
        self.page.keyboard.press("Escape")
        return rows

    def cell(self, label):
        return self.page.get_by_label(label, exact=True)

    def rows(self, part="sheet"):
        """The texts in view, with what the cells for typing hold."""
        text = "cell => cell.querySelector('input, select')?.value ?? cell.textContent"
        return self.page.locator(f"#{part} tr").evaluate_all(f"rows => rows.map(row => [...row.cells].map({text}))")
