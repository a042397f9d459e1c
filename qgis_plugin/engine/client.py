"""The engine as a warm subprocess that speaks JSON lines."""

from __future__ import annotations

import json
import queue
import subprocess
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, NamedTuple

from ..common.source import VERSION
from . import environment

_SET_UP = "Choose Plugins > geoitu > Set up engine."
# A command that takes longer than this to notice a cancellation is killed.
_PATIENCE_S = 3.0


class EngineError(Exception):
    """Its text is fit to show."""


class EngineMissingError(EngineError):
    """There is no engine, or not the one that this plugin needs."""


class CancelledError(Exception):
    pass


class Reply(NamedTuple):
    data: dict[str, Any]
    warnings: list[str]


def _drain(pipe: IO[str], take: Callable[[str], None]) -> threading.Thread:
    """Hand over each line from a thread, and "" when the pipe closes."""

    def read() -> None:
        with pipe:
            for line in pipe:
                take(line)
        take("")

    thread = threading.Thread(target=read, daemon=True)
    thread.start()
    return thread


class Engine:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._process: subprocess.Popen[str] | None = None
        self._lines: queue.SimpleQueue[str] = queue.SimpleQueue()
        self._log: deque[str] = deque()
        self._count = 0
        self._setting: object = None

    @property
    def pid(self) -> int | None:
        process = self._process
        return process.pid if process and process.poll() is None else None

    def stop(self) -> None:
        process, self._process = self._process, None
        if process is not None:
            process.kill()
            process.wait()
            if process.stdin:
                with suppress(OSError):  # a request that the engine never read cannot be flushed
                    process.stdin.close()

    def _start(self) -> None:
        python = environment.engine_python()
        if python is None:
            raise EngineMissingError(f"The geoitu engine is not installed. {_SET_UP}")
        try:
            process = environment.start(
                [str(python), "-m", "geoitu", "serve"], stdin=subprocess.PIPE, stderr=subprocess.PIPE
            )
        except OSError as error:
            raise EngineMissingError(f"{python} does not start ({error}). {_SET_UP}") from error
        assert process.stdout and process.stderr
        self._process, self._lines, self._log = process, queue.SimpleQueue(), deque(maxlen=3)
        _drain(process.stdout, self._lines.put)
        self._logger = _drain(process.stderr, self._log.append)
        try:
            version = json.loads(self._lines.get(timeout=60))["version"]
        except (queue.Empty, ValueError, KeyError, TypeError):
            version = None
        if version != VERSION:
            self.stop()
            found = f"geoitu {version}" if version else "no working geoitu"
            raise EngineMissingError(f"{python} has {found}, and this plugin needs {VERSION}. {_SET_UP}")

    def _send(self, **request: Any) -> None:
        process = self._process
        if process and process.stdin:
            with suppress(OSError, ValueError):  # a dead or stopped engine shows when its output ends
                process.stdin.write(json.dumps(request) + "\n")
                process.stdin.flush()

    def _next_message(self) -> dict[str, Any]:
        try:
            line = self._lines.get(timeout=0.02)
        except queue.Empty:
            return {}
        if not line:
            self.stop()
            self._logger.join(1)
            last_words = " ".join("".join(list(self._log)).split())[-300:]
            raise EngineError(
                f"The geoitu engine stopped unexpectedly. It restarts at the next request. {last_words}".strip()
            )
        return json.loads(line)

    def run(
        self,
        arguments: list[str],
        *,
        on_progress: Callable[[float], None] | None = None,
        on_message: Callable[[str, str], None] | None = None,
        is_cancelled: Callable[[], bool] | None = None,
    ) -> Reply:
        """Run a geoitu command line and wait for its JSON. Not for the interface's thread."""
        with self._lock:
            setting = environment.engine_python(), environment.proxy_variables()
            if self.pid is None or setting != self._setting:
                self.stop()
                self._start()
                self._setting = setting
            self._count += 1
            self._send(id=self._count, arguments=[*arguments, "--json"])
            said: dict[str, list[str]] = {"error": [], "warning": []}
            deadline_s, message = None, {}  # type: float | None, dict[str, Any]
            while "status" not in message:
                if deadline_s is None and is_cancelled and is_cancelled():
                    deadline_s = time.monotonic() + _PATIENCE_S
                    self._send(cancel=self._count)
                if deadline_s is not None and time.monotonic() > deadline_s:
                    self.stop()
                    break
                message = self._next_message()
                if "progress" in message and on_progress:
                    on_progress(message["progress"])
                if "kind" in message and deadline_s is None:
                    said.setdefault(message["kind"], []).append(message["text"])
                    if on_message and message["kind"] != "error":
                        on_message(message["kind"], message["text"])
        if deadline_s is not None:
            raise CancelledError
        if not message["output"] or said["error"]:
            raise EngineError("\n".join(said["error"]))
        return Reply(json.loads(message["output"]), said["warning"])
