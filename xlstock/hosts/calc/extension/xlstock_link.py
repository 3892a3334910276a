"""The pipe to the worker. One that dies or hangs fails the request in hand, and the next request starts another."""

from __future__ import annotations

import json
import os
import queue
import subprocess
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

# LibreOffice sets these for its own Python.
FOREIGN = ("PYTHONHOME", "PYTHONPATH", "LD_LIBRARY_PATH")
IDLE_SECONDS = 0.1


class WorkerLost(Exception):
    pass


def _pump(process: Any, lines: queue.Queue[str]) -> None:
    with process.stdout:
        for line in process.stdout:
            lines.put(line)
    lines.put("")


class Link:
    def __init__(self, command: list[str]) -> None:
        self.command = command
        self.process: Any = None
        self.lines: queue.Queue[str] = queue.Queue()

    def _start(self) -> None:
        self.process = subprocess.Popen(
            self.command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={name: value for name, value in os.environ.items() if name not in FOREIGN},
            encoding="ascii",
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        self.lines = queue.Queue()
        threading.Thread(target=_pump, args=(self.process, self.lines), daemon=True).start()

    def stop(self) -> None:
        if self.process is not None:
            self.process.kill()
            self.process.wait()
            self.process = None

    def restart(self) -> None:
        self.stop()
        with suppress(OSError):
            self._start()

    def _next_line(self, seconds: float, idle: Callable[[], None] | None) -> str:
        for _ in range(int(seconds / IDLE_SECONDS) if idle else 0):
            with suppress(queue.Empty):
                return self.lines.get(timeout=IDLE_SECONDS)
            assert idle is not None
            idle()
        return self.lines.get(timeout=IDLE_SECONDS if idle else seconds)

    def request(
        self,
        message: dict[str, Any],
        seconds: float,
        answer: Callable[..., Any] | None = None,
        idle: Callable[[], None] | None = None,
    ) -> Any:
        """The worker's result. `answer` serves what it asks meanwhile, and `idle` is called while it is silent."""
        watchdog = None
        try:
            if self.process is None or self.process.poll() is not None:
                self._start()
            while True:
                text = json.dumps(message) + "\n"
                # A long request fills the pipe, and would wait for ever on a worker that has stopped reading.
                if len(text) > 2000:
                    watchdog = threading.Timer(seconds, self.process.kill)
                    watchdog.start()
                self.process.stdin.write(text)
                self.process.stdin.flush()
                if watchdog:
                    watchdog.cancel()
                reply = json.loads(self._next_line(seconds, idle))
                if "result" in reply or answer is None:
                    return reply["result"]
                try:
                    message = {"result": answer(reply["ask"], *reply["arguments"])}
                except Exception as error:
                    message = {"failure": str(error) or type(error).__name__}
        except (OSError, ValueError, KeyError, queue.Empty) as error:
            self.stop()
            raise WorkerLost from error
        finally:
            if watchdog:
                watchdog.cancel()
