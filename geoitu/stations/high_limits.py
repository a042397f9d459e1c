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
    """0 where it cannot be told. With no noise figure, the noise is that of 290 K."""
    if (limit_dbw := site.max_interference_dbw) is None or site.role == "tx":
        return 0.0
    if isinstance(site, Application):
        return 0.0 if isinstance(receiver := receiver_of(site), list) else _over_noise_db(receiver)
    if not site.bandwidth_mhz:
        return 0.0
    if type(site) is EarthReceiver and (site.noise_temperature_k or not site.noise_figure_db):
        noise_k = site.noise_temperature_k or appendix7.unknown_station(site.frequency_ghz).noise_temperature_k
        return limit_dbw - _noise_dbw(noise_k, site.bandwidth_mhz)
    return limit_dbw - _noise_dbw(290.0, site.bandwidth_mhz) - (site.noise_figure_db or 0.0)


def warn_of_high_limits(source: str, sites: Iterable[Site]) -> None:
    typed = (site for site in sites if "max_interference_dbw" in (site.given or ()))
    if high := [f"{s.id!r} ({over:+.0f} dB)" for s in typed if (over := _over_noise_db(s)) > _MOST_OVER_NOISE_DB]:
        warn(
            f"{source}: max_interference_dbw is more than {_MOST_OVER_NOISE_DB:g} dB over the noise in its bandwidth,"
            f" and is used as it stands, at {listed(high, 5)}. If it is in dBm, subtract 30"
        )
