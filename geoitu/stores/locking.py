"""The lock that makes writers to one file take turns. It lies beside the file, which need not exist yet."""

import errno
import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from geoitu.errors import OutputError
from geoitu.stores.files import clear_parts
from geoitu.stores.layers import note_waiting

_RETRY_S = 0.02

if sys.platform == "win32":
    import msvcrt

    def _open(path: Path) -> int:
        for _ in range(50):
            with suppress(PermissionError):  # as for a file that its last holder is just deleting
                return os.open(path, os.O_RDWR | os.O_CREAT)
            time.sleep(_RETRY_S)
        return os.open(path, os.O_RDWR | os.O_CREAT)

    def _lock(descriptor: int) -> None:
        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)

    def _release(descriptor: int, path: Path) -> None:
        msvcrt.locking(descriptor, msvcrt.LK_UNLCK, 1)
        os.close(descriptor)
        with suppress(OSError):  # Windows refuses while the next writer has it open, and that one deletes it
            path.unlink()

else:
    import fcntl

    def _open(path: Path) -> int:
        try:
            return os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
        except PermissionError:  # another user's file can be locked too
            return os.open(path, os.O_RDONLY | os.O_CREAT, 0o666)

    def _lock(descriptor: int) -> None:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)

    def _release(descriptor: int, path: Path) -> None:
        with suppress(OSError):
            path.unlink()
        fcntl.flock(descriptor, fcntl.LOCK_UN)  # closing would leave it to a forked child
        os.close(descriptor)


def _try_to_lock(path: Path) -> int | None:
    """The descriptor of the locked file, or None if it is another writer's turn."""
    descriptor = _open(path)
    try:
        _lock(descriptor)
        # The last holder may have deleted the file since it was opened, and a lock on that would keep nobody out.
        if os.path.samestat(os.fstat(descriptor), path.stat()):
            return descriptor
    except OSError as error:
        if error.errno not in (errno.EAGAIN, errno.EACCES, errno.ENOENT):
            os.close(descriptor)
            raise
    os.close(descriptor)
    return None


class WritersLock(threading.local):
    """Exclusive among processes and threads, and re-entrant. The system releases it when its process dies."""

    def __init__(self, output: Path) -> None:
        self._label = str(output)
        self._output = Path(os.path.realpath(output))
        self._path = self._output.with_name(f".{self._output.name}.lock")
        self.is_held = False

    def may_be_anothers(self) -> bool:
        """Whether another writer seems to be at work. It may also have been killed."""
        return not self.is_held and self._path.exists()

    def _acquire(self) -> int:
        try:
            descriptor = _try_to_lock(self._path)
            if descriptor is None:
                note_waiting(self._label)
            while descriptor is None:
                time.sleep(_RETRY_S)
                descriptor = _try_to_lock(self._path)
        except OSError as error:
            raise OutputError(f"{self._label}: could not be written ({error.strerror})") from error
        return descriptor

    @contextmanager
    def held(self) -> Iterator[None]:
        """Wait for the lock, and keep it until the block ends."""
        if self.is_held:
            yield
            return
        descriptor = self._acquire()
        self.is_held = True
        try:
            clear_parts(self._output, older_than_s=0)  # no other writer can be using them
            yield
        finally:
            self.is_held = False
            _release(descriptor, self._path)
