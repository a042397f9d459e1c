"""A receiver and a terminal, reduced to what bounds their reach where no terrain is at hand."""

import json
from collections.abc import Mapping
from typing import Any, NamedTuple

from geoitu._limits import LIMITS
from geoitu.itu import sf1719
from geoitu.options.zones import ZoneOptions
from geoitu.stations.antenna import PATTERNS
from geoitu.stations.site import WIDE_DEG, Receiver
from geoitu.stations.terminal import Terminal

FARTHEST_KM = LIMITS["max_distance_km"][1]
# Focusing can put a loss 12.2 dB under that of free space (P.452 equation 10, at 0.001 %), and blending 2.4 dB more.
_MOST_ENHANCEMENT_DB = 15.0


class Equipment(NamedTuple):
    """A receiver's equipment. Its antenna has at least the real one's gain in every direction."""

    system: str
    frequency_ghz: float
    bandwidth_mhz: float
    max_interference_dbw: float
    max_short_term_dbw: float | None
    gain_dbi: float
    pattern: str
    beamwidth_deg: float | None
    azimuth_deg: float | None
    elevation_deg: float | None
    antenna_height_m: float
    ground_elevation_m: float | None
    # What it stands on, if real terrain has shown that
    ground_m: float | None

    @classmethod
    def of_cells(cls, cells: Mapping[str, Any], ground_m: float | None) -> "Equipment | None":
        """From a site's columns. None if they are not a receiver's."""
        values = {name: cells.get(name) for name in cls._fields} | {"ground_m": ground_m}
        needed = ("frequency_ghz", "bandwidth_mhz", "max_interference_dbw", "gain_dbi", "antenna_height_m")
        if not all(isinstance(values[name], int | float) for name in needed):
            return None
        # Pattern files and an earth station's sky are not kept, and a wide beam may be a sector's, whatever it says.
        may_be_wide = values["pattern"] != "sector" and (
            values["system"] == "p-mp-hub" or (values["beamwidth_deg"] or 0) >= WIDE_DEG
        )
        if (
            values["pattern"] not in PATTERNS
            or values["system"] == "earth-station"
            or values["azimuth_deg"] is None
            or may_be_wide
        ):
            values |= {"pattern": "omni", "beamwidth_deg": None}
        return cls(**values)  # type: ignore[arg-type]

    def receiver_at(self, lon: float, lat: float) -> Receiver:
        values = {name: value for name, value in self._asdict().items() if name != "ground_m"}
        return Receiver.model_construct(id="", lon=lon, lat=lat, **values)

    @property
    def free_space_km(self) -> float | None:
        """How far a terminal of 0 dBW e.i.r.p. could put it over its limit, in its beam and in free space.

        None for an earth station, at which a terminal is taken to be aimed.
        """
        if self.system == "earth-station":
            return None
        limit_dbw = min(self.max_interference_dbw, self.max_short_term_dbw or self.max_interference_dbw)
        spare_db = self.gain_dbi - limit_dbw - sf1719.free_space_loss_db(1.0, self.frequency_ghz)
        return float(10 ** (spare_db / 20))


class TerminalSetting(NamedTuple):
    """A terminal, and how it is studied."""

    terminal: Terminal
    options: ZoneOptions
    is_smooth: bool
    # Whether land cover or climatic zones may put sea on a path
    has_cover: bool

    def as_json(self) -> str:
        values = {"terminal": self.terminal.model_dump(exclude_none=True), "options": self.options.recorded()}
        return json.dumps(self._asdict() | values, sort_keys=True)

    @classmethod
    def from_json(cls, text: str) -> "TerminalSetting":
        values = json.loads(text)
        terminal = Terminal.checked(values["terminal"], "a stored terminal")
        return cls(terminal, ZoneOptions(**values["options"]), values["is_smooth"], values["has_cover"])

    @property
    def reach_factor(self) -> float:
        """The most that its reach can be, at any height, as a multiple of a receiver's `free_space_km`."""
        terminal, options = self.terminal, self.options
        pointings = options.satellite_lon_deg, options.min_elevation_deg, terminal.azimuth_deg
        is_pointed = any(angle_deg is not None for angle_deg in pointings)
        gain_dbi = max(terminal.horizon_gain_dbi, terminal.gain_dbi) if is_pointed else terminal.horizon_gain_dbi
        enhancement_db = _MOST_ENHANCEMENT_DB if options.model_description.has_percent else 0.0
        return float(10 ** ((terminal.power_dbw + gain_dbi - options.extra_loss_db + enhancement_db) / 20))
