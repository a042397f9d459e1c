"""What is assumed of equipment."""

from collections.abc import Iterator

from geoitu.stations.assumption import Assumption
from geoitu.stations.earth_receiver import EarthReceiver
from geoitu.stations.presets import ReceiverPreset
from geoitu.stations.site import Equipped, Receiver
from geoitu.stations.terminal import Terminal

# No sector or omnidirectional antenna has more gain, and for a dish the Recommendations themselves name F.699.
_SURELY_DISH_DBI = 25.0


def of_antenna(site: Equipped) -> Iterator[Assumption]:
    """What is assumed of a site's antenna: all that reading its row assumed, and its preset, pattern and azimuth."""
    yield from (item for item in site.assumed if isinstance(site, Receiver) or item.name != "noise_figure_db")
    if isinstance(site, EarthReceiver):
        yield from site.dish_assumptions()
        return
    if site.receiver and (taken := [name for name in ReceiverPreset._fields if site.is_filled_in(name)]):
        yield Assumption("receiver", site.receiver, f"The preset gives {', '.join(taken)}.")
    if site.pattern == "f1245":
        yield Assumption("pattern", "f699", "F.1245 is an average, so F.699's peaks are taken instead.", is_own=True)
    elif other := site.other_pattern:
        yield Assumption("pattern", f"f699 or {other}", "Not given, so the one with more gain counts.", is_own=True)
    elif site.is_filled_in("pattern") and not site.receiver:
        reason = "Not given, so the antenna is taken for a dish."
        yield Assumption("pattern", "f699", reason, is_own=site.gain_dbi < _SURELY_DISH_DBI)
    if site.pattern == "sector" and site.azimuth_deg is None:
        yield Assumption("azimuth_deg", "any", "Not given, so the sector has its peak gain all round.", is_own=True)


def of_tracking(min_elevation_deg: float) -> Assumption:
    """What is assumed of an antenna that follows a satellite anywhere above this elevation."""
    reason = "A tracking beam is taken at its lowest toward the other end, all of the time."
    return Assumption("min_elevation_deg", min_elevation_deg, reason)


def of_back_lobe(terminal: Terminal, *, is_own: bool) -> Assumption:
    """What is assumed of a terminal with no pointing: that it turns its back lobe to the receiver."""
    reason = "The terminal's pointing is not given. A low beam toward the receiver would be far worse."
    return Assumption("back_lobe_dbi", terminal.horizon_gain_dbi, reason, is_own)
