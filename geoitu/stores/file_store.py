"""What the stores in files have in common: snapshots, and the writers' lock."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Generic, Protocol, TypeVar

from geoitu.stores.layers import Box, Row, Styling
from geoitu.stores.locking import WritersLock
from geoitu.stores.snapshots import Snapshots


class _Contents(Protocol):
    """One state of a file."""

    def layers(self) -> dict[str, dict[str, type]]: ...

    def rows(self, name: str, fields: Sequence[str] | None, at: Box | None) -> Iterator[Row]: ...


Contents = TypeVar("Contents", bound=_Contents)


class FileStore(ABC, Generic[Contents]):
    """The base of a `Store` in a file, which need not exist yet."""

    def __init__(self, path: Path, styling: Styling) -> None:
        self._path = path
        self._styling = styling
        self._lock = WritersLock(path)
        self._snapshots = Snapshots(self._open)
        self.label = str(path)

    @abstractmethod
    def _open(self) -> AbstractContextManager[Contents]:
        """The file's contents as they are now."""

    def _exists(self) -> bool:
        return self._path.exists() and self._path.stat().st_size > 0

    def snapshot(self) -> AbstractContextManager[object]:
        return self._snapshots.snapshot()

    def layers(self) -> dict[str, dict[str, type]]:
        with self._snapshots.reader() as contents:
            return contents.layers()

    def rows(self, name: str, fields: Sequence[str] | None = None, at: Box | None = None) -> Iterator[Row]:
        with self._snapshots.reader() as contents:
            yield from contents.rows(name, fields, at)

    @contextmanager
    def locked(self) -> Iterator[None]:
        if not self._lock.is_held:
            # An enclosing snapshot would hide what others have written, and could hold up the writer before us.
            self._snapshots.refresh()
        with self._lock.held(), self.snapshot():
            yield
