"""Limits on interference that are too high to be meant: in dBm under a header in dBW, or left from before an edit."""

from collections.abc import Iterable
from functools import lru_cache

from geoitu.errors import listed, warn
from geoitu.itu import appendix7, sf1719
from geoitu.stations.earth_receiver import EarthReceiver, receiver_of
from geoitu.stations.earth_station import Application
from geoitu.stations.site import Site

# A limit is usually 10 dB under the noise, so the same in dBm reads as 20 dB over it.
_MOST_OVER_NOISE_DB = 15.0
# Limits are rounded: those of SF.1719 Table 1 lie up to 0.9 dB over what its noise figures give.
_ROUNDING_DB = 1.0
_noise_dbw = lru_cache(maxsize=4096)(appendix7.thermal_noise_dbw)
_derived_limit_dbw = lru_cache(maxsize=4096)(sf1719.interference_limit_dbw)


def _over_noise_db(site: Site) -> float:
    """How far a site's long-term limit lies above its noise; 0 if that is not known. No noise figure means 290 K."""
    if (limit_dbw := site.max_interference_dbw) is None or site.role == "tx":
        return 0.0
    if isinstance(site, Application):
        receiver = receiver_of(site)
        return _over_noise_db(receiver) if isinstance(receiver, EarthReceiver) else 0.0
    if not site.bandwidth_mhz:
        return 0.0
    if type(site) is EarthReceiver and (site.noise_temperature_k or not site.noise_figure_db):
        noise_k = site.noise_temperature_k or appendix7.unknown_station(site.frequency_ghz).noise_temperature_k
        return limit_dbw - _noise_dbw(noise_k, site.bandwidth_mhz)
    return limit_dbw - _noise_dbw(290.0, site.bandwidth_mhz) - (site.noise_figure_db or 0.0)


def warn_of_high_limits(source: str, sites: Iterable[Site]) -> None:
    """Warn of the sites whose given limit is so far above their noise that it is probably in dBm."""
    high = []
    for site in sites:
        if "max_interference_dbw" in (site.given or ()):
            over_db = _over_noise_db(site)
            if over_db > _MOST_OVER_NOISE_DB:
                high.append(f"{site.id!r} ({over_db:+.0f} dB)")
    if high:
        warn(
            f"{source}: max_interference_dbw is more than {_MOST_OVER_NOISE_DB:g} dB over the noise in its bandwidth,"
            f" and is used as it stands, at {listed(high, 5)}. If it is in dBm, subtract 30"
        )


def _over_derived_db(site: Site) -> float:
    """How far a link's given limit lies above the one that its given noise figure implies; 0 unless it gives both."""
    limit_dbw, figure_db = site.max_interference_dbw, site.noise_figure_db
    if limit_dbw is None or figure_db is None or not site.bandwidth_mhz:
        return 0.0
    if site.is_filled_in("max_interference_dbw") or site.is_filled_in("noise_figure_db"):
        return 0.0
    if site.role == "tx" or site.system == "earth-station":
        return 0.0
    return limit_dbw - float(_derived_limit_dbw(site.bandwidth_mhz, figure_db))


def warn_of_lenient_limits(source: str, sites: Iterable[Site]) -> None:
    """Warn of the sites whose limit is more lenient than their noise figure, but for those that seem to be in dBm."""
    lenient = []
    for site in sites:
        over_db = _over_derived_db(site)
        if over_db > _ROUNDING_DB and _over_noise_db(site) <= _MOST_OVER_NOISE_DB:
            lenient.append(f"{site.id!r} ({over_db:+.1f} dB)")
    if lenient:
        warn(
            f"{source}: max_interference_dbw is more lenient than noise_figure_db and bandwidth_mhz give, and is used"
            f" as it stands, at {listed(lenient, 5)}. To use the noise figure, clear the limit"
        )
