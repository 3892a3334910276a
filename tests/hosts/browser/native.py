"""The page's Python, called as the page's worker calls it, but with no browser."""

import json
from pathlib import Path

from xlstock.hosts.browser.worker import Worker


class Refused(Exception):
    """With the message that the page would show."""


class Page:
    """`cancels` is asked at each chance to cancel."""

    def __init__(self):
        self.cancels = lambda: False
        self.worker = Worker(lambda stage, may_cancel: may_cancel and self.cancels())
        self.state = self.worker.state()

    def ask(self, call, contents=(), **arguments):
        answer = json.loads(self.worker.answer(json.dumps({"call": call, "arguments": arguments}), contents))
        self.state = answer["state"]
        if "error" in answer:
            raise Refused(answer["error"])
        return answer["result"]

    def add(self, *paths):
        return self.ask("add", [path.read_bytes() for path in paths], names=[path.name for path in paths])

    def confirm_and_order(self, *paths):
        self.add(*paths)
        assert self.ask("order")["show"] == "Set-up"
        reply = self.ask("order")
        assert reply["show"] == "Buy"
        return reply

    def save(self, folder, call="save", **arguments):
        [name] = self.ask(call, **arguments)["downloads"]
        Path(folder, name).write_bytes(self.worker.downloads[0])
        return Path(folder, name)

    def view(self, sheet, **query):
        return self.ask("view", sheet=sheet, **query)

    def lines(self, sheet, **query):
        """Of a list's page: each line's texts under their headers."""
        view = self.view(sheet, **query)
        headers = {cell["column"]: cell["text"] for cell in view["header"]["cells"]}
        rows = (row["cells"] for row in view["rows"] if any(cell["explains"] for cell in row["cells"]))
        return [{headers[cell["column"]]: cell["text"] for cell in cells} for cells in rows]

    def orders(self):
        return {line["Article"]: float(line["Order"]) for line in self.lines("Buy")}

    def type(self, sheet, label, text):
        cells = ((row["row"], cell) for row in self.view(sheet)["rows"] for cell in row["cells"])
        row, column = next((row, cell["column"]) for row, cell in cells if cell["label"] == label)
        return self.ask("type", sheet=sheet, row=row, column=column, text=text, in_view=[row])
