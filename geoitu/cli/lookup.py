"""geoitu lookup"""

from typing import TYPE_CHECKING

from geoitu.cli import _console
from geoitu.errors import listed
from geoitu.options.path_models import model_label

if TYPE_CHECKING:
    from geoitu.jobs import Lookup

HELP = """Tell from stored zones whether a terminal may transmit at a place, on a channel."""
# It only tells of rejected rows, so they do not make its exit status 1.
ONLY_TELLS = True


def show(result: "Lookup") -> None:
    _console.write(result.verdict + (f", by {listed(result.sites)}" if result.sites else ""))
    for terminal in result.terminals:
        _console.write(f"For {terminal.name} at up to {terminal.height_m:g} m, by {model_label(terminal.model)}")
    _console.write(f"Receivers studied on this channel: {result.receivers:,}")
    _console.write(f"Rows of the register that were rejected, and not studied: {result.rejected:,}")
    gaps = [f"{gap.reason}: {listed(gap.ids, 5)}" if gap.ids else gap.reason for gap in result.not_studied]
    _console.write_section("Not studied:", gaps)
