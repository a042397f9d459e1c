"""Sites that were moved, raised or lowered after geoitu wrote them, and the far ends that stayed behind."""

from collections import defaultdict
from collections.abc import Collection, Iterable

from geoitu.errors import listed, warn
from geoitu.stations.site import Site

Place = tuple[float, float]  # longitude, latitude

# The key of `filled_in` under which a site that others aim at keeps its place
STOOD_AT = "stood_at"
# About a metre
_SAME_DEG = 1e-5
_SAME_HEIGHT_M = 0.1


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


def _are_one_link(site: Site, other: Site) -> bool:
    """Whether two sites that face each other belong together. Two masts may carry several links between them."""
    if site.frequency_ghz == other.frequency_ghz or site.role == other.role == "both":
        return True
    link_id = site.id.rpartition("-")[0]
    return bool(link_id) and link_id == other.id.rpartition("-")[0]


def _has_heights_of(site: Site, partner: Site) -> bool:
    """Whether a site's far end is as high as this partner. A blank says nothing against it."""
    heights_m = (
        (site.far_antenna_height_m, partner.antenna_height_m),
        (site.far_ground_elevation_m, partner.ground_elevation_m),
    )
    return all(far_m is None or real_m is None or abs(far_m - real_m) <= _SAME_HEIGHT_M for far_m, real_m in heights_m)


def warn_of_far_heights(source: str, sites: Iterable[Site]) -> None:
    """Warn of the sites whose far end is listed, but with another antenna height or ground than they aim at."""
    by_path: dict[tuple[Place, Place], list[Site]] = defaultdict(list)
    for site in sites:
        start, end = _rounded(site.lon, site.lat), _rounded(*site.far_place)
        if start != end:
            by_path[start, end].append(site)
    behind = []
    for (start, end), aiming in by_path.items():
        for site in aiming:
            partners = [other for other in by_path.get((end, start), ()) if _are_one_link(site, other)]
            if partners and not any(_has_heights_of(site, partner) for partner in partners):
                behind.append(f"{site.id!r} (at {partners[0].id!r})")
    if behind:
        warn(
            f"{source}: these aim at another height than the site at their far end has: {listed(behind)}."
            " Change their far_antenna_height_m or far_ground_elevation_m"
        )
