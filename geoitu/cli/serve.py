"""geoitu serve: one lasting process that runs the QGIS plugin's commands, and speaks JSON lines.

In: {"id", "arguments"} runs a command, and {"cancel": id} stops it.
Out: {"version"} once; then for each command any {"progress"} and {"kind", "text"}, and last {"status", "output"}.
"""

import io
import json
import os
import queue
import threading
from collections.abc import Callable, Sequence
from contextlib import redirect_stdout
from importlib import import_module
from typing import Any

from geoitu._version import __version__
from geoitu.cli import _console


class _Listener:
    """Sends a command's messages and progress to the plugin, and stops the command once it is cancelled."""

    def __init__(self) -> None:
        # Keep standard output for the protocol, and send whatever a library prints to standard error.
        self._pipe = os.fdopen(os.dup(1), "w", encoding="utf-8", buffering=1)
        os.dup2(2, 1)
        # The ids of commands. At first, `cancelled` is something that equals no id.
        self.running: Any = None
        self.cancelled: Any = object()

    def send(self, **message: Any) -> None:
        self._pipe.write(json.dumps(message) + "\n")

    def say(self, kind: str, text: str) -> None:
        self.send(kind=kind, text=text)

    def progress(self, done: float, total: float) -> None:
        if self.cancelled == self.running:
            raise KeyboardInterrupt
        self.send(progress=done / total)


def serve_commands(run: Callable[[Sequence[str]], int]) -> None:
    _console.listener = listener = _Listener()
    requests: queue.SimpleQueue[dict[str, Any] | None] = queue.SimpleQueue()

    # Requests are read from a copy of standard input, which itself is pointed at the null device.
    # On Windows, a library that touches standard input as it loads waits for any thread that is reading it.
    requests_fd = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    import_module("numpy")

    def read_requests() -> None:
        with os.fdopen(requests_fd, encoding="utf-8") as pipe:
            for request in map(json.loads, pipe):
                if "cancel" in request:
                    listener.cancelled = request["cancel"]
                else:
                    requests.put(request)
        listener.cancelled = listener.running  # the plugin has gone
        requests.put(None)

    threading.Thread(target=read_requests, daemon=True).start()
    listener.send(version=__version__)
    while request := requests.get():
        listener.running = request["id"]
        with redirect_stdout(io.StringIO()) as output:
            status = run(request["arguments"])
        listener.send(status=status, output=output.getvalue())
