"""Engines for algorithms that may run at the same time. One stays warm between runs."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from .client import Engine


class EnginePool:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._idle: Engine | None = None
        self.busy: list[Engine] = []

    @contextmanager
    def borrowed(self) -> Iterator[Engine]:
        with self._lock:
            engine, self._idle = self._idle or Engine(), None
            self.busy.append(engine)
        try:
            yield engine
        finally:
            with self._lock:
                self.busy.remove(engine)
                spare, self._idle = self._idle, engine
            if spare is not None:
                spare.stop()

    def stop(self) -> None:
        with self._lock:
            for engine in filter(None, [self._idle, *self.busy]):
                engine.stop()
