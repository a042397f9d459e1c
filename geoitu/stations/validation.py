"""From the cells of a row to a Site: presets, derived values, and what each study needs."""

import math
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any

from pydantic import ValidationError

from geoitu._limits import LIMITS
from geoitu.errors import choices_hint
from geoitu.itu import antennas, sf1719
from geoitu.stations.antenna import DISHES, PATTERNS, range_error
from geoitu.stations.pattern_table import PatternTable
from geoitu.stations.presets import RECEIVERS, as_listed, squeezed
from geoitu.stations.records import faults_of
from geoitu.stations.site import REQUIRED, Site
from geoitu.terrain.geodesy import bearing

Cells = dict[str, Any]
Fault = tuple[str, str]  # column, cause

NO_WIDTH = "bandwidth_mhz", "is missing, and the total e.i.r.p. needs it to give a density"
_SAME_PLACE_KM = 0.001
# For each column of set words: those words, and what else registers write for them
_WORDS: dict[str, dict[str, str]] = {
    "role": {
        "tx": "t transmit transmitter transmitting",
        "rx": "r receive receiver receiving",
        "both": "txrx rxtx tr trx duplex transceiver",
    },
    "system": {
        "p-p": "ptp p2p pointtopoint",
        "p-mp-hub": "hub",
        "p-mp-outstation": "outstation",
        "earth-station": "es",
    },
    "receiver": dict.fromkeys(RECEIVERS, ""),
    "pattern": dict.fromkeys(PATTERNS, "") | {"omni": "omnidirectional"},
}


@lru_cache(maxsize=4096)
def as_word(column: str, text: str) -> str:
    """The standard spelling of a cell, such as "tx" for "Transmitter". An unknown pattern is kept: it may be a file."""
    words = _WORDS[column]
    others = (word for word, spellings in words.items() if squeezed(text) in spellings.split())
    word = next(others, as_listed(text.strip(), tuple(words)))
    return word if word in words or column == "pattern" else word.lower()


def is_usable(cells: Cells, *names: str) -> bool:
    """Whether each of these cells is a number within its column's range."""
    return all(
        isinstance(cells.get(name), int | float) and LIMITS[name][0] <= cells[name] <= LIMITS[name][1] for name in names
    )


def _fill_from_preset(cells: Cells) -> Iterator[Fault]:
    """Fill blank cells from the receiver preset that the row names, or yield a fault if there is no such preset."""
    preset = RECEIVERS.get(cells["receiver"])
    if preset is None:
        yield "receiver", f"is not a preset: {choices_hint(cells['receiver'], RECEIVERS)}"
        return
    values = preset._asdict()
    # The preset's limit is a tenth of the noise in its own bandwidth, at its own noise figure.
    if "noise_figure_db" in cells or cells.get("bandwidth_mhz", preset.bandwidth_mhz) != preset.bandwidth_mhz:
        del values["max_interference_dbw"]
    if preset.pattern == "sector":
        values["system"] = "p-mp-hub"
    cells.update({name: value for name, value in values.items() if value is not None and name not in cells})


def _fill_from_table(cells: Cells) -> Iterator[Fault]:
    """Fill a blank gain from the row's pattern file. Yield a fault if the pattern is unknown or for another band."""
    pattern, table = cells.get("pattern", "f699"), cells.get("pattern_table")
    if pattern in PATTERNS:
        cells.pop("pattern_table", None)  # left over from a file that the row no longer names
    elif isinstance(table, PatternTable):
        if table.gain_dbi is not None:
            cells.setdefault("gain_dbi", table.gain_dbi)
        if table.band_ghz and is_usable(cells, "frequency_ghz"):
            low, high = table.band_ghz
            if not low <= cells["frequency_ghz"] <= high:
                yield "pattern", f"holds from {low:g} to {high:g} GHz, not at {cells['frequency_ghz']:g} GHz"
    elif "." in pattern:
        yield "pattern", "names a file that has not been read"
    else:
        yield "pattern", f"is not known: {choices_hint(pattern, PATTERNS)}, or a pattern file"


def density_dbw_mhz(total_dbw: float, bandwidth_mhz: float) -> float:
    """The density of an evenly spread power. A carrier narrower than 1 MHz has all its power in one megahertz."""
    return total_dbw - 10 * math.log10(max(bandwidth_mhz, 1))


def _derive_levels(cells: Cells) -> None:
    """Fill a blank gain, limit on interference or e.i.r.p. density from the cells that imply it."""
    is_dish = cells.get("pattern", "f699") in DISHES
    if is_dish and "gain_dbi" not in cells and is_usable(cells, "beamwidth_deg"):
        cells["gain_dbi"] = antennas.gain_from_beamwidth_dbi(cells["beamwidth_deg"])
    if "max_interference_dbw" not in cells and is_usable(cells, "bandwidth_mhz", "noise_figure_db"):
        limit_dbw = sf1719.interference_limit_dbw(cells["bandwidth_mhz"], cells["noise_figure_db"])
        cells["max_interference_dbw"] = float(limit_dbw)
    if (
        "eirp_density_dbw_mhz" not in cells
        and "bandwidth_mhz" in cells["given"]
        and is_usable(cells, "eirp_dbw", "bandwidth_mhz")
    ):
        cells["eirp_density_dbw_mhz"] = density_dbw_mhz(cells["eirp_dbw"], cells["bandwidth_mhz"])


def _derive_geometry(cells: Cells) -> Iterator[Fault]:
    """Fill a blank azimuth from the far end, and bring longitudes within ±180°. Yield the far end's faults."""
    for name, other in (("far_lat", "far_lon"), ("far_lon", "far_lat")):
        if name not in cells and other in cells:
            yield name, f"is missing, though {other} is given"
    if "azimuth_deg" not in cells and is_usable(cells, "lon", "lat", "far_lon", "far_lat"):
        azimuth_deg, length_km = bearing(cells["lon"], cells["lat"], cells["far_lon"], cells["far_lat"])
        if length_km > _SAME_PLACE_KM:
            cells["azimuth_deg"] = float(azimuth_deg)
        elif cells.get("pattern") not in ("sector", "omni"):
            yield "azimuth_deg", "is missing, and the far end lies at the site itself"
    for name in ("lon", "far_lon"):
        if is_usable(cells, name) and cells[name] > 180:
            cells[name] -= 360


def antenna_faults(cells: Cells) -> Iterator[Fault]:
    """What a row lacks, or has out of range, for its antenna's gain to be known in every direction."""
    pattern = cells.get("pattern", "f699")
    if "gain_dbi" not in cells:
        yield "gain_dbi", "is missing: give it, or a receiver preset"
    if pattern == "sector" and "beamwidth_deg" not in cells:
        yield "beamwidth_deg", "is missing, and a sector antenna needs it"
    if pattern not in ("sector", "omni") and not cells.keys() & {"azimuth_deg", "far_lat", "far_lon"}:
        yield "azimuth_deg", "is missing: give it, or far_lat and far_lon"
    if (
        pattern in PATTERNS
        and is_usable(cells, "gain_dbi", "frequency_ghz")
        and (error := range_error(pattern, cells["gain_dbi"], cells["frequency_ghz"]))
    ):
        yield error.name, f"{error.cause} for the {pattern} pattern"


def receiver_faults(cells: Cells) -> Iterator[Fault]:
    """What a row lacks to be protected as a receiver: an antenna, a bandwidth and a limit on interference."""
    yield from antenna_faults(cells)
    if "bandwidth_mhz" not in cells:
        yield "bandwidth_mhz", "is missing: give it, or a receiver preset"
    if not cells.keys() & {"max_interference_dbw", "noise_figure_db"}:
        yield (
            "max_interference_dbw",
            "is missing: give it, noise_figure_db or a receiver preset"
            " (for all rows: `constants={'noise_figure_db': DB}`)",
        )


def understand(
    cells: Cells, record: type[Site] = Site, needs: Callable[[Cells], Iterator[Fault]] | None = None
) -> Site | list[Fault]:
    """Make a record from a row's filled cells, or list all that is wrong with them and all that `needs` misses."""
    cells = cells | {"given": frozenset(cells) - {"fed_dbw"}}
    for name in _WORDS:
        if name in cells:
            cells[name] = as_word(name, str(cells[name]))
    table_faults = list(_fill_from_table(cells))  # first, so that the file's gain beats a preset's
    faults = list(_fill_from_preset(cells)) if "receiver" in cells else []
    preset_is_known = not faults
    faults += table_faults
    _derive_levels(cells)
    faults += _derive_geometry(cells)
    if needs and preset_is_known:
        faults += needs(cells)
    try:
        site = record.model_validate(cells)
    except ValidationError as error:
        # What a role lacks has been said already, with its remedy, or follows from another fault.
        invalid = [(name, cause) for name, _, cause in faults_of(error)]
        not_yet_said = [(name, cause) for name, cause in invalid if name in cells or name in REQUIRED]
        return (not_yet_said + faults) or invalid
    return faults or site.compacted()
