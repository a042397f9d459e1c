"""Sites that were moved after geoitu wrote them, and the far ends that stayed behind."""

from collections.abc import Collection, Iterable

from geoitu.errors import listed, warn
from geoitu.stations.site import Site

Place = tuple[float, float]  # longitude, latitude

# The key of `filled_in` under which a site that others aim at keeps its place
STOOD_AT = "stood_at"
# About a metre
_SAME_DEG = 1e-5


def far_places(sites: Iterable[Site]) -> set[Place]:
    """The places at which these sites aim."""
    return {(site.far_lon, site.far_lat) for site in sites if site.far_lon is not None and site.far_lat is not None}


def has_left(site: Site, place: Place) -> bool:
    """Whether a site now stands more than about a metre from a place."""
    return abs(site.lon - place[0]) > _SAME_DEG or abs(site.lat - place[1]) > _SAME_DEG


def _rounded(lon: float, lat: float) -> Place:
    """The table may have been saved with fewer digits than `filled_in` holds."""
    return round(lon, 6), round(lat, 6)


def warn_of_moved(source: str, sites: Collection[Site], left: dict[Place, str]) -> None:
    """Warn of the sites that aim at a place where no site stands any more.

    `left` maps each place to the id of the site that was moved from it.
    """
    if not left:
        return
    vacated = {_rounded(*place): site_id for place, site_id in left.items()}
    for site in sites:
        vacated.pop(_rounded(site.lon, site.lat), None)
    behind = [
        f"{site.id!r} (at {vacated[place]!r})" for site in sites if (place := _rounded(*site.far_place)) in vacated
    ]
    if behind:
        warn(
            f"{source}: these still aim at the old place of a site that was moved: {listed(behind)}."
            " Change their far_lat and far_lon"
        )
