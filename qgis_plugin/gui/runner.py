"""Runs engine calls off the GUI thread, keeping only the newest request of each panel."""

from __future__ import annotations

import re
import tempfile
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import QObject, Qt, pyqtSignal

from ..engine.client import CancelledError, Engine, EngineError

_SHUT_DOWN_WAIT_S = 1.0


class Calls:
    """What a job works with: the engine, and a scratch folder that goes when the job ends."""

    def __init__(
        self, engine: Engine, folder: Path, cancelled: threading.Event, on_progress: Callable[..., Any]
    ) -> None:
        self.folder = folder
        self.warnings: list[str] = []
        self._engine = engine
        self._cancelled = cancelled
        self._on_progress = on_progress

    def run(self, *arguments: object) -> dict[str, Any]:
        if self._cancelled.is_set():
            raise CancelledError
        try:
            reply = self._engine.run(
                [str(argument) for argument in arguments],
                on_progress=self._on_progress,
                is_cancelled=self._cancelled.is_set,
            )
        except EngineError as error:
            raise type(error)(self._without_scratch(str(error))) from None
        texts = map(self._without_scratch, reply.warnings)
        self.warnings += [text for text in texts if text not in self.warnings]
        return reply.data

    def _without_scratch(self, message: str) -> str:
        """A scratch file's name means nothing to the user."""
        name = rf"{re.escape(str(self.folder))}.\w+\.(?:csv|geojson): "
        return re.sub(name, "", re.sub(f"{name}(?=holds no)", "The layer of sites ", message))


@dataclass(eq=False)
class _Job:
    channel: str
    work: Callable[[Calls], Any]
    on_done: Callable[[Any], None]
    cancelled: threading.Event = field(default_factory=threading.Event)


class Runner(QObject):
    """One worker thread in front of one engine. Its methods and signals belong to the GUI thread."""

    busy_changed = pyqtSignal(bool)
    progressed = pyqtSignal(float)
    failed = pyqtSignal(object)
    _ended = pyqtSignal(object, object, object)

    def __init__(self, engine: Engine, parent: QObject) -> None:
        super().__init__(parent)
        self._engine = engine
        self._waiting: dict[str, _Job] = {}
        self._running: _Job | None = None
        self._thread: threading.Thread | None = None
        self._closed = False
        self._ended.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def busy(self) -> bool:
        return self._running is not None

    def submit(self, channel: str, work: Callable[[Calls], Any], on_done: Callable[[Any], None]) -> None:
        """Run `work` in the background and pass its result to `on_done`, unless the channel gets a newer job."""
        if self._closed:
            return
        self.cancel(channel)
        self._waiting[channel] = _Job(channel, work, on_done)
        if not self.busy:
            self._start_next()

    def cancel(self, channel: str) -> None:
        self._waiting.pop(channel, None)
        if self._running is not None and self._running.channel == channel:
            self._running.cancelled.set()

    def cancel_all(self) -> None:
        self._waiting.clear()
        if self._running is not None:
            self._running.cancelled.set()

    def shut_down(self) -> None:
        self._closed = True
        self.cancel_all()
        self._join()
        # A job that has not heeded the cancellation ends when its engine does.
        self._engine.stop()
        self._join()

    def _join(self) -> None:
        if self._thread is not None:
            self._thread.join(_SHUT_DOWN_WAIT_S)

    def _start_next(self) -> None:
        self._running = self._waiting.pop(next(iter(self._waiting))) if self._waiting else None
        if self._running is not None:
            self._thread = threading.Thread(target=self._work, args=(self._running,), name="geoitu", daemon=True)
            self._thread.start()
        self.busy_changed.emit(self.busy)

    def _work(self, job: _Job) -> None:
        result, error = None, None
        try:
            with tempfile.TemporaryDirectory(prefix="geoitu-") as folder:
                result = job.work(Calls(self._engine, Path(folder), job.cancelled, self._report_progress))
        except Exception as caught:  # Anything that escaped here would leave the dock busy for ever.
            error = caught
        if not self._closed:
            self._ended.emit(job, result, error)

    def _report_progress(self, fraction: float) -> None:
        if not self._closed:
            self.progressed.emit(fraction)

    def _deliver(self, job: _Job, result: Any, error: Exception | None) -> None:
        self._start_next()
        if job.cancelled.is_set():
            return
        if error is None:
            job.on_done(result)
        else:
            self.failed.emit(error)
