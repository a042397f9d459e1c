"""P.530's two tests on one link."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from geoitu._arrays import Array
from geoitu.errors import Problem
from geoitu.itu import p526, p530
from geoitu.propagation.aim import LIKELY_MASTS_M
from geoitu.propagation.rays import LONGEST_LINK_KM
from geoitu.stations.site import Site
from geoitu.studies.links.hop import Hop, Linking, Tops, length_km
from geoitu.studies.links.results import ClearanceTest, LinkCheck
from geoitu.terrain import geodesy

_SHORTEST_KM, _HIGHEST_MAST_M = 0.005, 10_000.0


def links_among(sites: Sequence[Site], row_of: Mapping[str, int]) -> list[Site]:
    """The sites that have a far end. Of the two ends that one row gives, the first stands for both."""
    links: dict[object, Site] = {}
    for site in sites:
        if site.far_lat is not None and length_km(site) >= _SHORTEST_KM:
            ends = ((site.lon, site.lat), site.antenna_height_m), (site.far_place, site.far_antenna_height_m)
            links.setdefault((row_of.get(site.id, site.id), site.frequency_ghz, frozenset(ends)), site)
    return list(links.values())


def too_long(links: Sequence[Site]) -> Iterator[Problem]:
    for site in links:
        if (far_km := length_km(site)) > LONGEST_LINK_KM:
            cause = f"lies {far_km:,.0f} km away, and a link is at most {LONGEST_LINK_KM:g} km long"
            yield Problem(None, site.id, "far_lat and far_lon", f"{site.far_lat:g}, {site.far_lon:g}", cause)


def altitudes_m(hop: Hop, far_height_m: float | None = None) -> Array:
    site = hop.site
    given_m = LIKELY_MASTS_M[0] if site.far_antenna_height_m is None else site.far_antenna_height_m
    return np.asarray(
        hop.footings_m + np.array([site.antenna_height_m, given_m if far_height_m is None else far_height_m])
    )


def ray_m(hop: Hop, distances_km: Array, ends_m: Array, k: float) -> Array:
    """Over an Earth that is drawn flat."""
    bulge_m = p530.earth_bulge_m(distances_km, hop.length_km - distances_km, k)
    return np.asarray(np.interp(distances_km, [0, hop.length_km], ends_m) - bulge_m)


def _test(hop: Hop, tops: Tops, ends_m: Array, k: float, needed_f1: float) -> tuple[ClearanceTest, Array]:
    """The test, and how far the ray must rise at each point."""
    site, distances_km = hop.site, tops.distances_km
    radii_m = p530.fresnel_radius_m(distances_km, hop.length_km - distances_km, site.frequency_ghz)
    over_m = ray_m(hop, distances_km, ends_m, k) - tops.tops_m
    clearances_m = np.where(tops.aside_m > 0, np.hypot(tops.aside_m, np.maximum(over_m, 0)), over_m)
    room_m2 = (needed_f1 * radii_m) ** 2 - tops.aside_m**2
    lacking_m = np.where(room_m2 > 0, np.sqrt(np.abs(room_m2)) - over_m, -np.inf)
    if np.isnan(shares := clearances_m / radii_m).all():
        return ClearanceTest(k, needed_f1), lacking_m
    worst, loss_db = int(np.nanargmin(shares)), None
    if not np.isnan(hop.ground_m).any():
        heights_m = np.maximum(ends_m - hop.ground_m[[0, -1]], 0).tolist()
        path = hop.distances_km, hop.ground_m, heights_m[0], heights_m[1], site.frequency_ghz
        loss_db = p526.delta_bullington(*path, radius_km=6371 * k, clutter_m=hop.over_ground_m()).loss_db
    lon, lat, _ = geodesy.travel(site.lon, site.lat, hop.azimuth_deg, distances_km[worst])
    found = shares[worst], clearances_m[worst], distances_km[worst], lat, geodesy.near_lon(lon, 0)
    share, clearance_m, distance_km, lat, lon = map(float, found)
    return ClearanceTest(
        k, needed_f1, share, clearance_m, distance_km, lat, lon, str(tops.names[worst]), loss_db
    ), lacking_m


def _least_height_m(height_m: float, lacking_m: Array, shares: Array) -> float | None:
    """To the next 0.1 m. Raising the antenna lifts the ray at each point by its share."""
    least_m = height_m + float((lacking_m / shares).max())
    return math.ceil(10 * max(least_m, 0) + 1e-6) / 10 if least_m < _HIGHEST_MAST_M else None


def check_link(site: Site, linking: Linking) -> LinkCheck:
    hop = Hop(site, linking)
    tops, ends_m = hop.tops(), altitudes_m(hop)
    asked = list(zip((linking.options.k, float(p530.least_k(hop.length_km))), p530.NEEDED_F1, strict=True))
    tests, lacking = zip(*(_test(hop, tops, ends_m, *own) for own in asked), strict=True)
    is_known, fails = not np.isnan(tops.tops_m).any() and not np.isnan(ends_m).any(), any(test.fails for test in tests)
    reason = None
    if not is_known and not fails:
        lons, lats, _ = geodesy.travel(site.lon, site.lat, hop.azimuth_deg, hop.distances_km[np.isnan(hop.ground_m)])
        tiles = geodesy.tile_names(np.asarray(lons), np.asarray(lats))
        reason = "Not all of its ground is known." + (f" {hop.terrain.request_for(tiles)}." if tiles else "")
    elif not fails:
        reasons = [f"An antenna lies under the roof of building {name}, which was not counted." for name in hop.around]
        for words, other, raised_m in hop.doubts():
            reasons += [words] * any(_test(hop, other, ends_m + raised_m, *own)[0].fails for own in asked)
        reason = " ".join(reasons) or None
    elif site.far_antenna_height_m is None:
        high_m = altitudes_m(hop, max(LIKELY_MASTS_M[1], site.antenna_height_m))
        if not any(_test(hop, tops, high_m, *own)[0].fails for own in asked):
            reason = "It fails with a low far mast and may pass with a high one: give far_antenna_height_m."
    shares, lacking_m = tops.distances_km / hop.length_km, np.maximum(*lacking)
    near_m, far_m = (
        _least_height_m(float(height_m), lacking_m, own) if is_known else None
        for height_m, own in zip(ends_m - hop.footings_m, (1 - shares, shares), strict=True)
    )
    return LinkCheck(
        site_id=site.id,
        verdict="unassessed" if reason else "fail" if fails else "pass",
        distance_km=hop.length_km,
        tests=tests,
        least_height_m=near_m,
        least_far_height_m=far_m,
        reason=reason,
        assumptions=tuple(hop.assumptions()),
        site=site,
    )
