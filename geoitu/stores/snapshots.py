"""Reading one state of a store, while others write to it."""

import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from typing import Generic, TypeVar

Reader = TypeVar("Reader")


class Snapshots(threading.local, Generic[Reader]):
    """Shares one reader among all the reads of a snapshot. Each thread has its own.

    `open_reader` gives a reader that sees one state of the store. It is called at the snapshot's first read.
    """

    def __init__(self, open_reader: Callable[[], AbstractContextManager[Reader]]) -> None:
        self._open_reader = open_reader
        self._depth = 0
        self._shared: Reader | None = None
        self._closing = ExitStack()

    @contextmanager
    def snapshot(self) -> Iterator[None]:
        self._depth += 1
        try:
            yield
        finally:
            self._depth -= 1
            if self._depth == 0:
                self.refresh()

    def refresh(self) -> None:
        """Close the shared reader, so that the next read sees the store as it is by then."""
        self._shared = None
        self._closing.close()

    @contextmanager
    def reader(self) -> Iterator[Reader]:
        """The snapshot's reader, or outside a snapshot one for this block alone."""
        if self._depth == 0:
            with self._open_reader() as reader:
                yield reader
            return
        if self._shared is None:
            self._shared = self._closing.enter_context(self._open_reader())
        yield self._shared
