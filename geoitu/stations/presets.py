"""The receivers and terminals of ITU-R SF.1719. Free of imports, to keep --help quick."""

from collections.abc import Collection
from typing import NamedTuple


class ReceiverPreset(NamedTuple):
    pattern: str
    gain_dbi: float
    beamwidth_deg: float | None
    bandwidth_mhz: float
    noise_figure_db: float
    max_interference_dbw: float


class TerminalPreset(NamedTuple):
    gain_dbi: float
    bandwidth_mhz: float
    eirp_density_dbw_hz: float
    power_dbw: float | None = None
    back_lobe_dbi: float | None = None


# Table 1, with the long-term limits as printed
RECEIVERS = {
    "sub-a": ReceiverPreset("f699", 47, None, 16.4, 8, -133.8),
    "sub-b": ReceiverPreset("f699", 36, None, 40, 7, -130.1),
    "sub-c": ReceiverPreset("f699", 36, None, 1.36, 7, -144.8),
    "sub-d": ReceiverPreset("f699", 36, None, 50, 7, -129.1),
    "hub-1": ReceiverPreset("sector", 20, 90, 16.4, 10, -131.8),
    "hub-2": ReceiverPreset("sector", 15, 90, 1.36, 7.5, -144.3),
    "hub-3": ReceiverPreset("sector", 15, 90, 2.5, 7.5, -141.6),
    "hub-4": ReceiverPreset("sector", 24, 45, 1.36, 7.5, -144.3),
    "hub-5": ReceiverPreset("sector", 24, 45, 2.5, 7.5, -141.6),
}

# Table 2; §3.1 gives the power and back lobe of two
TERMINALS = {
    "leosat-1": TerminalPreset(35.2, 3.1, -30.41, -0.7, -3.8),
    "leosat-2-dth": TerminalPreset(35.6, 4.244, -33.08),
    "leosat-2-lb": TerminalPreset(48.4, 97.421, -31.39),
    "leosat-2-sb": TerminalPreset(45.9, 20.31, -33.28),
    "usaka-l1-fwd": TerminalPreset(56.0, 22.6, -21.31),
    "usaka-l1-rtn": TerminalPreset(39.8, 2.93, -26.15),
    "usameo-1-65cm": TerminalPreset(44.16, 0.562, -6.06),
    "usameo-1-90cm": TerminalPreset(46.98, 2.812, -6.25, 11.3, -9.6),
    "usameo-2-ksl": TerminalPreset(55.2, 250.0, -17.27),
    "usameo-3-32cm": TerminalPreset(38.8, 2.628, -26.90),
    "usameo-3-52cm": TerminalPreset(44.0, 13.142, -26.89),
    "usameo-4": TerminalPreset(41.9, 1.445, -21.4),
}


def squeezed(name: str) -> str:
    """A name in lower case with only its letters and digits, for comparing spellings."""
    return "".join(filter(str.isalnum, name.casefold()))


def as_listed(name: str, names: Collection[str]) -> str:
    """One of `names`, in whatever case and punctuation it was written; else `name` as it is."""
    return name if name in names else next((listed for listed in names if squeezed(listed) == squeezed(name)), name)
