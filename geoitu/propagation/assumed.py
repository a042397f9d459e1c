"""What is assumed of the ground and the air."""

from collections.abc import Iterator, Sequence

from geoitu import _defaults
from geoitu.errors import listed, warn
from geoitu.options.shared import PathOptions
from geoitu.stations.assumption import Assumption, Assumptions
from geoitu.stations.site import Site
from geoitu.terrain.model import Terrain

# Above this, gas keeps the zones of ordinary terminals within the horizon.
_BEYOND_HORIZON_UNDER_GHZ = 15.0


def of_terrain(terrain: Terrain) -> Iterator[Assumption]:
    if terrain.is_smooth:
        yield Assumption("smooth_earth", "level", "No terrain: hills neither block a ray nor lift an antenna.")
    if terrain.takes_gaps_for_sea:
        yield Assumption("missing", "sea", "Ground without data is taken for sea, at 0 m.")


def of_rays(terrain: Terrain, *, crosses_unknown: bool) -> Assumptions:
    """For rays to the sky that are called clear."""
    reason = "Unknown ground is taken to be no higher than the highest known ground in the ray's reach."
    is_bounded = crosses_unknown and not (terrain.is_smooth or terrain.takes_gaps_for_sea)
    return *of_terrain(terrain), *[Assumption("highest_ground_m", "as known", reason)] * is_bounded


def of_ground(site: Site, terrain: Terrain, ground_m: float) -> Iterator[Assumption]:
    """`ground_m` is what the site is taken to stand on."""
    if site.ground_elevation_m is None:
        source = "at sea level, where the air absorbs most" if terrain.is_smooth else "from the terrain"
        yield Assumption("ground_elevation_m", ground_m, f"Not given, so it is taken {source}.")
    elif ground_m > site.ground_elevation_m + 1:
        yield Assumption("ground_elevation_m", ground_m, "The terrain is higher than the survey, and is taken instead.")


def of_path(options: PathOptions) -> Iterator[Assumption]:
    yield Assumption("model", "sf1719", "Long-term interference only, with no troposcatter or ducting.")
    if options.earth_radius_km == _defaults.EARTH_RADIUS_KM:
        yield Assumption("earth_radius_km", options.earth_radius_km, "SF.1719's refraction. Stronger reaches farther.")
    if options.gas_db_km is None:
        yield Assumption("gas_db_km", "P.835", "Average air at each path's altitude. Drier air reaches farther.")


def warn_of_band(sites: Sequence[Site]) -> None:
    if low := [repr(site.id) for site in sites if site.frequency_ghz < _BEYOND_HORIZON_UNDER_GHZ]:
        warn(
            f"under {_BEYOND_HORIZON_UNDER_GHZ:g} GHz, troposcatter and ducting (P.452) can carry interference twice as"
            f" far as SF.1719's model shows, which has neither. This concerns {len(low):,} of the receivers:"
            f" {listed(low, 5)}"
        )
