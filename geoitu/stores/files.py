"""Checking the name of a file before the work, and writing the file in one step."""

import glob
import hashlib
import os
import re
import secrets
import stat
import time
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from geoitu._urls import is_database
from geoitu.errors import InputError, OutputError

# A scratch file this old is taken to be left by a killed run. A younger one may be in use.
_ABANDONED_S = 3600


def check_is_file(path: Path, *, may_be_pipe: bool = False) -> None:
    """Refuse a path that is missing or is not a file. A reader that reads it only once may allow a pipe."""
    try:
        mode = path.stat().st_mode
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(f"{path}: no such file") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    if stat.S_ISDIR(mode):
        raise InputError(f"{path}: is a folder, not a file")
    if not (stat.S_ISREG(mode) or may_be_pipe):
        raise InputError(f"{path}: is a pipe or a device, not a file")


def check_ending(path: Path, endings: Collection[str]) -> None:
    if path.suffix.lower() not in endings:
        raise InputError(f"{path}: the name must end in {' or '.join(endings)}")


def check_writable(path: Path, endings: Collection[str]) -> None:
    """Refuse a destination with the wrong ending, or that cannot be written. Call it before the work, not after."""
    if path.is_dir():
        raise InputError(f"{path}: is a folder; name a file in it")
    check_ending(path, endings)
    if not path.parent.is_dir():
        raise InputError(f"{path}: the folder {path.parent} does not exist")
    if not os.access(path.parent, os.W_OK) or (path.exists() and not os.access(path, os.W_OK)):
        raise InputError(f"{path}: is read-only, or its folder is")


def check_replaceable(path: str | os.PathLike[str], *, overwrite: bool) -> None:
    if Path(path).exists() and not overwrite:
        raise InputError(f"{path}: exists. Pass `overwrite` to replace it")


def is_same_file(one: str | os.PathLike[str], other: str | os.PathLike[str]) -> bool:
    """Whether two names lead to one existing file, also through a link or in another letter case."""
    try:
        return Path(one).samefile(other)
    except OSError:
        return False


def check_apart(source: str, target: str, label: str) -> None:
    """Refuse to write over the file or database that is read. `label` names it without passwords."""
    are_files = not (is_database(source) or is_database(target))
    if source == target or (are_files and is_same_file(source, target)):
        raise InputError(f"{label}: is both the input and the output")


def make_folder(path: Path) -> None:
    """Create a folder if need be, and refuse one that cannot be written to."""
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be used as a folder ({error.strerror})") from error
    if not os.access(path, os.W_OK):
        raise InputError(f"{path}: is read-only")


def clear_parts(path: Path, older_than_s: float = _ABANDONED_S) -> None:
    """Remove the scratch files that a killed run left beside `path`."""
    for part in path.parent.glob(f".{glob.escape(path.name)}.{'[0-9a-f]' * 8}.part*"):
        with suppress(OSError):  # another run may be clearing them too
            if not older_than_s or part.stat().st_mtime <= time.time() - older_than_s:
                part.unlink()


@contextmanager
def scratch_beside(path: Path) -> Iterator[Path]:
    """Yield a hidden file name beside `path`, and remove that file afterwards.

    It ends in .part, so it never passes for a result. An `OSError` in the block becomes an `OutputError`.
    """
    clear_parts(path)
    scratch = path.with_name(f".{path.name}.{secrets.token_hex(4)}.part")
    try:
        yield scratch
    except OutputError:
        raise
    except OSError as error:
        raise OutputError(f"{path}: could not be written ({error.strerror or error})") from error
    finally:
        for leftover in (scratch, Path(f"{scratch}-journal")):
            leftover.unlink(missing_ok=True)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch name to write to. That file replaces `path` in one step, if the block raises no error."""
    path = path.resolve() if path.is_symlink() else path
    with scratch_beside(path) as scratch:
        yield scratch
        with scratch.open("rb+") as file:
            os.fsync(file.fileno())
        scratch.replace(path)


def safe_name(text: str) -> str:
    """A file name made from a user's text. It ends in a hash, so that no other text gets the same name."""
    plain = re.sub(r"[^A-Za-z0-9_-]", "_", text)[:80].lstrip("-")
    return f"{plain}-{hashlib.sha256(text.encode()).hexdigest()[:8]}"
