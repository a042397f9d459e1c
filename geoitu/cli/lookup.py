"""geoitu lookup"""

from typing import TYPE_CHECKING

from geoitu.cli import _console
from geoitu.cli._commands import command
from geoitu.errors import listed

if TYPE_CHECKING:
    from geoitu.jobs import Lookup

_HELP = """Tell from stored zones whether a terminal may transmit at a place, on a channel."""


def show(result: "Lookup") -> None:
    _console.write(result.verdict + (f", by {listed(result.sites)}" if result.sites else ""))
    _console.write(f"Receivers studied on this channel: {result.receivers:,}")
    _console.write(f"Rows of the register that were rejected, and not studied: {result.rejected:,}")


COMMAND = command("lookup", _HELP, show)
