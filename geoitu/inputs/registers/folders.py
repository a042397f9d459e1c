"""The tables of a register that comes as a folder or a zip."""

import zipfile
import zlib
from pathlib import Path, PurePosixPath

from geoitu.errors import InputError
from geoitu.inputs.text import LARGEST_FILE_BYTES, read_bytes

# What zipfile raises for a damaged archive
_DAMAGED = (OSError, RuntimeError, EOFError, ValueError, zipfile.BadZipFile, zlib.error)


class Folder:
    """`names` lists its members by their last name in lower case. Anything other than a folder or a zip has none."""

    def __init__(self, path: Path) -> None:
        self.path = path
        members = []
        try:
            if path.is_dir():
                members = [file.name for file in path.iterdir()]
            elif path.suffix.lower() == ".zip":
                with zipfile.ZipFile(path) as archive:
                    members = [name for name in archive.namelist() if not name.startswith("__MACOSX")]
        except _DAMAGED:
            pass
        self.names: dict[str, list[str]] = {}
        for member in sorted(members):
            self.names.setdefault(PurePosixPath(member).name.lower(), []).append(member)

    def member(self, name: str) -> str:
        if len(matches := self.names.get(name.lower(), [])) != 1:
            raise InputError(f"{self.path}: {'holds more than one' if matches else 'lacks the table'} {name}")
        return matches[0]

    def read(self, name: str) -> bytes:
        member = self.member(name)
        if self.path.is_dir():
            return read_bytes(self.path / member)
        try:
            with zipfile.ZipFile(self.path) as archive:
                if archive.getinfo(member).file_size > LARGEST_FILE_BYTES:
                    raise ValueError(f"it is larger than {LARGEST_FILE_BYTES >> 30} GB; split it")
                return archive.read(member)
        except _DAMAGED as error:
            raise InputError(f"{self.path}: {member} cannot be unpacked: {error}") from None
