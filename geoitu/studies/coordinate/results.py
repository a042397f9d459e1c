"""What a coordination finds."""

from dataclasses import dataclass

from geoitu.stations.assumption import Assumptions
from geoitu.studies.rows import fields_of
from geoitu.studies.screen.receiver import Pair, ReceiverTotal

FROM_STATION, INTO_STATION = "from_station", "into_station"


@dataclass(frozen=True)
class Case(Pair):
    """A station and a site, in one direction. The terminal is whichever of them transmits.

    Any one of these clears a case that fails: `shielding_db` on its path, keeping the beam over `least_elevation_deg`,
    or giving up the band from `give_up_low_ghz` to `give_up_high_ghz`. What cannot help is None.
    """

    direction: str
    # From the station
    azimuth_deg: float
    shielding_db: float | None
    least_elevation_deg: float | None
    give_up_low_ghz: float | None
    give_up_high_ghz: float | None


@dataclass(frozen=True)
class Sum(ReceiverTotal):
    """All long-term levels into one receiver. Into a station, `site_id` is its id, and `stations` counts sites."""

    direction: str


@dataclass(frozen=True)
class HorizonGain:
    """A station's horizon at one azimuth. `complete` is false where unknown ground may stand higher.

    The e.i.r.p. and its limit are in any 4 kHz up to 15 GHz, and in any MHz above.
    """

    station_id: str
    azimuth_deg: float
    elevation_deg: float
    distance_km: float
    complete: bool
    off_axis_deg: float | None
    gain_dbi: float | None
    receive_gain_dbi: float | None
    eirp_density_dbw: float | None
    limit_dbw: float | None
    margin_db: float | None


@dataclass(frozen=True)
class LimitCheck:
    """One rule, at the azimuth where it has least margin. `level` and `limit` are in `unit`."""

    station_id: str
    rule: str
    verdict: str
    azimuth_deg: float | None
    level: float | None
    limit: float | None
    unit: str
    assumptions: Assumptions


FIELDS = fields_of(Case)
