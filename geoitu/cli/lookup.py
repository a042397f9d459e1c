"""geoitu lookup"""

from typing import TYPE_CHECKING

from geoitu.cli import _console
from geoitu.errors import listed

if TYPE_CHECKING:
    from geoitu.jobs import Lookup

HELP = """Tell from stored zones whether a terminal may transmit at a place, on a channel."""
# It only tells of rejected rows, so they do not make its exit status 1.
ONLY_TELLS = True


def show(result: "Lookup") -> None:
    _console.write(result.verdict + (f", by {listed(result.sites)}" if result.sites else ""))
    _console.write(f"Receivers studied on this channel: {result.receivers:,}")
    _console.write(f"Rows of the register that were rejected, and not studied: {result.rejected:,}")
