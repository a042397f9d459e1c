"""One file from a web server into a cache that several runs may share."""

import http.client
import ssl
import time
import urllib.error
import urllib.request
import uuid
from collections.abc import Callable
from functools import cache
from pathlib import Path

import certifi

from geoitu._version import __version__
from geoitu.errors import DownloadError

PAUSES_S = (0.5, 1.0, 2.0, 4.0)
_TIMEOUT_S = 30.0


class _TransferError(Exception):
    """Worth another try."""


@cache
def _trust() -> ssl.SSLContext:
    """The system's certificates and certifi's, since Python from python.org has none on macOS."""
    context = ssl.create_default_context()
    context.load_verify_locations(certifi.where())
    return context


def _transfer(url: str, part: Path, progress: Callable[[float], None]) -> None:
    request = urllib.request.Request(url, headers={"User-Agent": f"geoitu/{__version__}"})
    with part.open("wb") as file:
        try:
            with urllib.request.urlopen(request, timeout=_TIMEOUT_S, context=_trust()) as reply:
                length = reply.length
                while block := reply.read(1 << 18):
                    file.write(block)
                    progress(file.tell() / length if length else 0.0)
        except urllib.error.HTTPError as error:
            error.close()
            if error.code >= 500 or error.code in (408, 429):
                raise _TransferError(f"HTTP {error.code}") from error
            raise DownloadError(f"could not download {url}: HTTP {error.code}") from error
        except (OSError, http.client.HTTPException) as error:
            raise _TransferError(getattr(error, "reason", error)) from error
        if length is not None and file.tell() != length:
            raise _TransferError(f"the connection was cut after {file.tell():,} of {length:,} bytes")


def download(
    url: str, path: Path, fault: Callable[[Path], str | None], progress: Callable[[float], None] = lambda share: None
) -> None:
    """`path` appears whole or not at all. `fault` says what is wrong with a file that has arrived, if anything."""
    path.parent.mkdir(parents=True, exist_ok=True)
    part = path.with_name(f"{path.name}.{uuid.uuid4().hex}.part")
    try:
        for pause_s in (0.0, *PAUSES_S):
            time.sleep(pause_s)
            try:
                _transfer(url, part, progress)
                cause = fault(part)
            except _TransferError as error:
                cause = str(error)
            if cause is None:
                try:
                    part.replace(path)
                except PermissionError:
                    # Windows will not replace a file that another run has fetched and opened meanwhile.
                    if not path.exists():
                        raise
                return
        raise DownloadError(f"could not download {url} in {len(PAUSES_S) + 1} tries: {cause}")
    finally:
        part.unlink(missing_ok=True)
