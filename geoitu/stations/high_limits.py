"""Limits on interference that are too high to be meant, as one in dBm is under a header in dBW."""

from collections.abc import Iterable
from functools import lru_cache

from geoitu.errors import listed, warn
from geoitu.itu import appendix7
from geoitu.stations.earth_receiver import EarthReceiver, receiver_of
from geoitu.stations.earth_station import Application
from geoitu.stations.site import Site

# A limit is usually 10 dB under the noise, so the same in dBm reads as 20 dB over it.
_MOST_OVER_NOISE_DB = 15.0
_noise_dbw = lru_cache(maxsize=4096)(appendix7.thermal_noise_dbw)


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
