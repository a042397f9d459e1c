"""A fixed-service site: one antenna at one frequency."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, lru_cache
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field

from geoitu._arrays import Array, Numbers
from geoitu.errors import InputError
from geoitu.itu import sf1719
from geoitu.stations.antenna import Antenna, range_error
from geoitu.stations.assumption import Assumptions
from geoitu.stations.pattern_table import PatternTable
from geoitu.stations.records import Record, limited

# A beam this wide may be a sector's.
WIDE_DEG = 20.0


@cache
def _blank(record: type[Record]) -> dict[str, Any]:
    """A record's fields, all None, in a dictionary whose copies share one table of keys, which saves memory.

    Python shares keys only for the attributes of a plain object, so the dictionary is taken from one.
    """
    holder = type("Holder", (), {})()
    for name in record.model_fields:
        setattr(holder, name, None)
    values: dict[str, Any] = vars(holder)
    return values


@lru_cache(maxsize=1024)
def _shared(names: frozenset[str] | None) -> frozenset[str] | None:
    """The first equal set that was seen, so that sites with the same columns keep one copy."""
    return names


@lru_cache(maxsize=1024)
def _shared_set(names: frozenset[str] | None) -> set[str]:
    """As `_shared`, but a plain set, which pydantic needs."""
    return set(names or ())


def band_ghz(centre_ghz: float, width_mhz: float) -> tuple[float, float]:
    """A channel's edges, to the hertz, so that neighbours meet exactly."""
    return round(centre_ghz - width_mhz / 2000, 9), round(centre_ghz + width_mhz / 2000, 9)


class Site(Record):
    """A row of a register as understood: presets and derived values are filled in."""

    id: str = Field(min_length=1)
    lat: float = limited("lat")
    lon: float = limited("lon")
    antenna_height_m: float = limited("antenna_height_m")
    frequency_ghz: float = limited("frequency_ghz")
    role: Literal["rx", "tx", "both"] = "both"
    system: Literal["p-p", "p-mp-hub", "p-mp-outstation", "earth-station"] = "p-p"
    ground_elevation_m: float | None = limited("ground_elevation_m", None)
    receiver: str | None = None
    pattern: str = "f699"
    gain_dbi: float | None = limited("gain_dbi", None)
    beamwidth_deg: float | None = limited("beamwidth_deg", None)
    azimuth_deg: float | None = limited("azimuth_deg", None)
    elevation_deg: float | None = limited("elevation_deg", None)
    far_lat: float | None = limited("far_lat", None)
    far_lon: float | None = limited("far_lon", None)
    far_antenna_height_m: float | None = limited("far_antenna_height_m", None)
    far_ground_elevation_m: float | None = limited("far_ground_elevation_m", None)
    bandwidth_mhz: float | None = limited("bandwidth_mhz", None)
    noise_figure_db: float | None = limited("noise_figure_db", None)
    max_interference_dbw: float | None = limited("max_interference_dbw", None)
    eirp_density_dbw_mhz: float | None = limited("eirp_density_dbw_mhz", None)
    atpc_range_db: float | None = limited("atpc_range_db", None)
    widest_bandwidth_mhz: float | None = limited("widest_bandwidth_mhz", None)
    max_short_term_dbw: float | None = limited("max_short_term_dbw", None)
    eirp_dbw: float | None = limited("eirp_dbw", None)
    pattern_table: PatternTable | None = Field(default=None, exclude=True, repr=False)
    # The columns that its row filled. None for a record that came from no row.
    given: frozenset[str] | None = Field(default=None, exclude=True, repr=False)
    # The power into the antenna, where `eirp_dbw` was worked out from it
    fed_dbw: float | None = Field(default=None, exclude=True, repr=False)
    # What reading took for granted, where the register itself never says
    assumed: Assumptions = Field(default=(), exclude=True, repr=False)

    def compacted(self) -> Self:
        """Share keys and sets with similar sites, in place. A large register then takes a third of the memory."""
        values = _blank(type(self)).copy()
        values.update(vars(self), given=_shared(self.given))
        object.__setattr__(self, "__dict__", values)
        object.__setattr__(self, "__pydantic_fields_set__", _shared_set(self.given))
        return self

    def is_filled_in(self, column: str) -> bool:
        """Whether the value is a preset's, a default or derived."""
        return self.given is not None and column not in self.given and getattr(self, column) is not None

    @property
    def is_all_round(self) -> bool:
        """Whether the antenna has its peak gain at every azimuth."""
        return self.pattern == "omni" or (self.pattern == "sector" and self.azimuth_deg is None)

    @property
    def occupied_mhz(self) -> float:
        """The width within which its `bandwidth_mhz` may lie; 0 if not known."""
        return max(self.bandwidth_mhz or 0.0, self.widest_bandwidth_mhz or 0.0)

    @property
    def far_place(self) -> tuple[float, float]:
        """The longitude and latitude of the far end; its own, if it has none."""
        return (self.lon, self.lat) if self.far_lon is None or self.far_lat is None else (self.far_lon, self.far_lat)

    @property
    def total_eirp_dbw(self) -> float | None:
        """The e.i.r.p. on axis in clear sky. If only a density is given, it is taken to fill the whole channel."""
        density = self.eirp_density_dbw_mhz
        if self.eirp_dbw is not None:
            return self.eirp_dbw if density is None else max(self.eirp_dbw, density)
        if density is None or not self.occupied_mhz:
            return None
        return density + 10 * math.log10(max(self.occupied_mhz, 1))

    @property
    def band_ghz(self) -> tuple[float, float]:
        return band_ghz(self.frequency_ghz, self.occupied_mhz)


class Equipped(Site):
    """A site whose antenna is known."""

    gain_dbi: float = limited("gain_dbi")

    @classmethod
    def of(cls, site: Site) -> Self:
        """The site as this kind of record. Raises an `InputError` that names the values it lacks."""
        needed = [name for name, field in cls.model_fields.items() if field.is_required()]
        if site.pattern == "sector":
            needed.append("beamwidth_deg")
        if lacking := [name for name in needed if getattr(site, name) is None]:
            raise InputError(f"site {site.id!r} needs {' and '.join(lacking)}")
        return cls.model_construct(**dict(site))

    def antenna(self, elevation_deg: float = 0.0) -> Antenna:
        """The antenna, raised to `elevation_deg`. Level, it gives the gain from the azimuth alone."""
        return Antenna(
            self.pattern,
            self.gain_dbi,
            self.frequency_ghz,
            self.beamwidth_deg or 360.0,
            self.azimuth_deg,
            elevation_deg,
            self.pattern_table,
        )

    @property
    def other_pattern(self) -> str | None:
        """The pattern, "omni" or "sector", that an antenna with none stated may have instead of a dish's."""
        if self.receiver or not self.is_filled_in("pattern"):
            return None
        if range_error("sector", self.gain_dbi, self.frequency_ghz):
            return None
        if self.beamwidth_deg is None:
            return "omni" if self.system == "p-mp-hub" else None
        if self.beamwidth_deg == 360:
            return "omni"
        return "sector" if self.beamwidth_deg >= WIDE_DEG else None

    def envelope(self, elevation_deg: float = 0.0) -> Antenna:
        """The antenna with its side lobes at their peaks, as a limit on one path needs it."""
        pattern = "f699" if self.pattern == "f1245" else self.pattern
        return replace(self.antenna(elevation_deg), pattern=pattern, or_pattern=self.other_pattern)


class Receiver(Equipped):
    """A site that can be protected."""

    bandwidth_mhz: float = limited("bandwidth_mhz")
    max_interference_dbw: float = limited("max_interference_dbw")

    def heard_mhz(self, centres_mhz: Numbers, widths_mhz: Numbers) -> Numbers:
        """How many megahertz of each of these channels can fall within the receiver's bandwidth."""
        overlap_mhz = sf1719.overlap_mhz(centres_mhz, widths_mhz, 1000 * self.frequency_ghz, self.occupied_mhz)
        return np.minimum(overlap_mhz, self.bandwidth_mhz)


class Transmitter(Equipped):
    """A site whose level in every direction is known."""

    eirp_density_dbw_mhz: float = limited("eirp_density_dbw_mhz")


def column_of(sites: Sequence[Site], name: str) -> Array:
    """One column of the sites as an array, with NaN for a blank."""
    return np.array([getattr(site, name) for site in sites], dtype=float)


_TEXT = ("id", "role", "system", "receiver", "pattern")
COLUMNS: dict[str, type] = {
    name: str if name in _TEXT else float for name, field in Site.model_fields.items() if not field.exclude
}
REQUIRED = tuple(name for name, field in Site.model_fields.items() if field.is_required())
