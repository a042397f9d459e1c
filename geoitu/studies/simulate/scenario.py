"""What a simulation's scenario file may say. The defaults are those of the published studies."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Literal, Self

import shapely
from pydantic import Field, model_validator

from geoitu import _defaults
from geoitu._arrays import Array
from geoitu.stations.records import Record, limited
from geoitu.stations.site import Site

Share = Annotated[float, Field(ge=0, le=1)]
Percent = Annotated[float, Field(gt=0, le=100)]
Elevation = Annotated[float, Field(ge=-90, le=90)]


class Constellation(Record):
    planes: int = Field(12, ge=1, le=100)
    satellites_per_plane: int = Field(24, ge=1, le=200)
    altitude_km: float = Field(1400, ge=100, le=50_000)
    inclination_deg: float = Field(85, ge=0, le=180)
    # The planes' nodes share this arc: 180° suits near-polar orbits, and 360° inclined ones.
    node_spread_deg: float = Field(180, gt=0, le=360)


class Terminals(Record):
    """Read from `layer`, or `count` of them scattered round the centre over a square, or a disc with a hole."""

    layer: str | None = None
    count: int | None = Field(None, ge=1, le=1_000_000)
    square_km: float | None = Field(None, gt=0, le=1000)
    radius_km: float | None = Field(None, gt=0, le=1000)
    inner_radius_km: float = Field(0, ge=0)
    keep_out: str | None = None
    height_m: float = limited("height_m", _defaults.TERMINAL_HEIGHT_M)
    power_dbw: float = limited("power_dbw")
    bandwidth_mhz: float = limited("bandwidth_mhz")
    gain_dbi: float = limited("gain_dbi")
    back_lobe_dbi: float | None = limited("back_lobe_dbi", None)
    band_ghz: tuple[float, float]
    activity: tuple[Share, Share] = (1.0, 1.0)
    satellite_lon_deg: float | None = limited("satellite_lon_deg", None)
    constellation: Constellation | None = None
    atpc_range_db: float = limited("atpc_range_db", 0.0)
    # Percentages of time, each with the fade in dB exceeded for it
    rain_fade: tuple[tuple[Percent, Annotated[float, Field(ge=0)]], ...] = ()

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        given = {name for name in ("layer", "count", "square_km", "radius_km") if getattr(self, name) is not None}
        if given not in ({"layer"}, {"count", "square_km"}, {"count", "radius_km"}):
            raise ValueError("give a layer, or a count with one of square_km and radius_km")
        if self.inner_radius_km > (self.radius_km or 0):
            raise ValueError("inner_radius_km must not pass radius_km")
        if not (0.1 <= self.band_ghz[0] < self.band_ghz[1] <= 100 and 1 <= self.channel_count <= 100_000):
            raise ValueError("band_ghz must lie from 0.1 to 100 GHz, and hold from 1 to 100,000 channels")
        if self.activity[0] > self.activity[1]:
            raise ValueError("activity must be [least, most]")
        if self.satellite_lon_deg is not None and self.constellation is not None:
            raise ValueError("give satellite_lon_deg or a constellation, not both")
        if self.atpc_range_db > 0 and not self.rain_fade:
            raise ValueError("atpc_range_db needs rain_fade")
        return self

    @property
    def channel_count(self) -> int:
        return int(1000 * (self.band_ghz[1] - self.band_ghz[0]) / self.bandwidth_mhz + 1e-6)


class CellStation(Record):
    height_m: float = limited("height_m")
    gain_dbi: float = limited("gain_dbi")
    bandwidth_mhz: float = limited("bandwidth_mhz")
    noise_dbw: float = Field(ge=-200, le=-50)


class Cell(Record):
    """A hub at the centre with a sector for each frequency, and subscribers scattered round it that face it."""

    radius_km: float = Field(gt=0, le=100)
    subscribers: int = Field(ge=0, le=1000)
    frequencies_ghz: tuple[Annotated[float, Field(ge=1, le=70)], ...] = Field(min_length=1, max_length=36)
    hub: CellStation
    subscriber: CellStation


class Scenario(Record):
    title: str = ""
    seed: int = Field(1, ge=0)


class TerminalScenario(Scenario):
    """Terminals into fixed-service receivers (SF.1719 §4.2 and §5)."""

    study: Literal["terminals"]
    trials: int = Field(1_000_000, ge=1, le=10**10)
    lon: float | None = limited("lon", None)
    lat: float | None = limited("lat", None)
    terminals: Terminals
    cell: Cell | None = None
    sites: str | None = None
    clutter: bool = False
    earth_radius_km: float = limited("earth_radius_km", _defaults.EARTH_RADIUS_KM)
    gas_db_km: float | None = limited("gas_db_km", None)
    extra_loss_db: float = limited("extra_loss_db", 0.0)

    @model_validator(mode="after")
    def _has_victims_and_a_centre(self) -> Self:
        if (self.cell is None) == (self.sites is None):
            raise ValueError("give the receivers as a [cell] or as a register in sites")
        if (self.cell or self.terminals.count) and None in (self.lon, self.lat):
            raise ValueError("lon and lat of the centre are missing")
        return self


class Links(Record):
    """Read from the register `sites`, or made up round `cities`: as routes of hops, or `count` single links."""

    sites: str | None = None
    cities: str | None = None
    stations_per_route: int = Field(13, ge=2, le=100)
    hop_km: float = Field(50, gt=0, le=200)
    wander_deg: float = Field(12.5, ge=0, le=90)
    count: int | None = Field(None, ge=1, le=1_000_000)
    radius_km: float = Field(25, ge=0, le=500)
    elevation_deg: tuple[Elevation, Elevation] = (0.0, 0.0)
    pattern: Literal["f699", "f1245"] = "f1245"
    gain_dbi: float | None = limited("gain_dbi", None)
    eirp_density_dbw_mhz: float | None = limited("eirp_density_dbw_mhz", None)

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if (self.sites is None) == (self.cities is None):
            raise ValueError("give sites or cities")
        if self.cities and None in (self.gain_dbi, self.eirp_density_dbw_mhz):
            raise ValueError("links round cities need gain_dbi and eirp_density_dbw_mhz")
        return self


class MapScenario(Scenario):
    frequency_ghz: float = limited("frequency_ghz")
    links: Links
    loss: Literal["free-space", "p619"] = "free-space"
    # With "p619", replaces its 3 dB for polarisation
    extra_loss_db: float | None = limited("extra_loss_db", None)
    vapour_density_g_m3: float = limited("vapour_density_g_m3", _defaults.VAPOUR_DENSITY_G_M3)
    criterion_dbw_khz: float | None = None


class OrbitScenario(MapScenario):
    """Links into a satellite of 0 dBi, over each point of the globe (F.1247 Annex 1)."""

    study: Literal["low-orbit"]
    altitude_km: float = Field(300, ge=100, le=50_000)
    step_deg: float = Field(1, ge=0.1, le=30)


class RelayScenario(MapScenario):
    """Links into a data relay satellite, against its pointing (Annex 1 of F.1247 and of F.1249)."""

    study: Literal["relay"]
    satellite_lon_deg: float = limited("satellite_lon_deg")
    gain_dbi: float = Field(ge=20, le=80)
    pitch_deg: float = Field(13, gt=0, le=30)
    roll_deg: float = Field(11, gt=0, le=30)
    step_deg: float = Field(1, ge=0.02, le=10)


class TrackingCase(Record):
    altitude_km: float = Field(300, ge=100, le=20_000)
    inclination_deg: float = Field(ge=0, le=180)
    # Of a link that has the relay satellite on its horizon
    lat: float = Field(ge=-81, le=81)


class TrackingScenario(Scenario):
    """How often a relay satellite that tracks a low one looks at a link (F.1249 Annex 1 §3.2)."""

    study: Literal["tracking"]
    trials: int = Field(1_440_000, ge=1, le=10**10)
    gain_dbi: float = Field(58, ge=20, le=80)
    cases: tuple[TrackingCase, ...] = Field(min_length=1, max_length=100)


SCENARIOS: dict[str, type[Scenario]] = {
    "terminals": TerminalScenario,
    "low-orbit": OrbitScenario,
    "relay": RelayScenario,
    "tracking": TrackingScenario,
}


@dataclass(frozen=True)
class Simulation:
    """A scenario, with what its files hold: the register, the points as rows of lon and lat, and the zones."""

    scenario: Scenario
    sites: Sequence[Site] = ()
    points: Array | None = None
    keep_out: Sequence[shapely.Geometry] = ()
