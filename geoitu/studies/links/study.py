"""P.530's two tests on one link."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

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

_SHORTEST_KM = 0.005
_HIGHEST_MAST_M = 10_000.0


class _Criterion(NamedTuple):
    """P.530 asks for this clearance, in radii of the first Fresnel zone, at this effective Earth radius factor."""

    k: float
    needed_f1: float


def links_among(sites: Sequence[Site], row_of: Mapping[str, int]) -> list[Site]:
    """The sites that have a far end. Of the two ends that one row gives, the first stands for both."""
    links: dict[object, Site] = {}
    for site in sites:
        if site.far_lat is not None and length_km(site) >= _SHORTEST_KM:
            ends = ((site.lon, site.lat), site.antenna_height_m), (site.far_place, site.far_antenna_height_m)
            links.setdefault((row_of.get(site.id, site.id), site.frequency_ghz, frozenset(ends)), site)
    return list(links.values())


def too_long(links: Sequence[Site]) -> Iterator[Problem]:
    """A problem for each link whose far end is too far away to be meant."""
    for site in links:
        if (far_km := length_km(site)) > LONGEST_LINK_KM:
            cause = f"lies {far_km:,.0f} km away, and a link is at most {LONGEST_LINK_KM:g} km long"
            yield Problem(None, site.id, "far_lat and far_lon", f"{site.far_lat:g}, {site.far_lon:g}", cause)


def altitudes_m(hop: Hop, far_height_m: float | None = None) -> Array:
    """The two antennas' heights above sea level. The far mast is `far_height_m`, or the row's, or else a low one."""
    site = hop.site
    if far_height_m is None:
        far_height_m = LIKELY_MASTS_M[0] if site.far_antenna_height_m is None else site.far_antenna_height_m
    return np.asarray(hop.footings_m + np.array([site.antenna_height_m, far_height_m]))


def ray_m(hop: Hop, distances_km: Array, ends_m: Array, k: float) -> Array:
    """The ray's altitude between antennas at `ends_m`. The Earth is drawn flat, so the ray sags by its bulge."""
    bulge_m = p530.earth_bulge_m(distances_km, hop.length_km - distances_km, k)
    return np.asarray(np.interp(distances_km, [0, hop.length_km], ends_m) - bulge_m)


def _diffraction_db(hop: Hop, ends_m: Array, k: float) -> float | None:
    """The delta-Bullington loss of the whole path (P.526 §4.5). None unless all its ground is known."""
    if np.isnan(hop.ground_m).any():
        return None
    near_m, far_m = np.maximum(ends_m - hop.ground_m[[0, -1]], 0).tolist()
    return p526.delta_bullington(
        hop.distances_km,
        hop.ground_m,
        near_m,
        far_m,
        hop.site.frequency_ghz,
        radius_km=6371 * k,
        clutter_m=hop.over_ground_m(),
    ).loss_db


def _test(hop: Hop, tops: Tops, ends_m: Array, criterion: _Criterion) -> tuple[ClearanceTest, Array]:
    """Find the point of least clearance under one criterion, and how far the ray must rise at each point to pass."""
    site = hop.site
    k, needed_f1 = criterion
    distances_km = tops.distances_km
    radii_m = p530.fresnel_radius_m(distances_km, hop.length_km - distances_km, site.frequency_ghz)
    over_m = ray_m(hop, distances_km, ends_m, k) - tops.tops_m
    # The ray clears a point to its side by their distance across the path, even where that point is higher.
    clearances_m = np.where(tops.aside_m > 0, np.hypot(tops.aside_m, np.maximum(over_m, 0)), over_m)
    needed_over_m2 = (needed_f1 * radii_m) ** 2 - tops.aside_m**2
    lacking_m = np.where(needed_over_m2 > 0, np.sqrt(np.abs(needed_over_m2)) - over_m, -np.inf)
    clearances_f1 = clearances_m / radii_m
    if np.isnan(clearances_f1).all():
        return ClearanceTest(k, needed_f1), lacking_m

    worst = int(np.nanargmin(clearances_f1))
    lon, lat, _ = geodesy.travel(site.lon, site.lat, hop.azimuth_deg, distances_km[worst])
    test = ClearanceTest(
        k,
        needed_f1,
        clearance_f1=float(clearances_f1[worst]),
        clearance_m=float(clearances_m[worst]),
        distance_km=float(distances_km[worst]),
        lat=float(lat),
        lon=float(geodesy.near_lon(lon, 0)),
        obstacle=str(tops.names[worst]),
        diffraction_db=_diffraction_db(hop, ends_m, k),
    )
    return test, lacking_m


def _fails(hop: Hop, tops: Tops, ends_m: Array, criteria: Sequence[_Criterion]) -> bool:
    return any(_test(hop, tops, ends_m, criterion)[0].fails for criterion in criteria)


def _least_height_m(height_m: float, lacking_m: Array, shares: Array) -> float | None:
    """The lowest mast that passes, to the next 0.1 m. Raising it by 1 m lifts the ray at each point by `shares` m."""
    least_m = height_m + float((lacking_m / shares).max())
    return math.ceil(10 * max(least_m, 0) + 1e-6) / 10 if least_m < _HIGHEST_MAST_M else None


def _unknown_ground_reason(hop: Hop) -> str:
    """Say that part of the profile is unknown, and which tiles of terrain would fill it."""
    site = hop.site
    lons, lats, _ = geodesy.travel(site.lon, site.lat, hop.azimuth_deg, hop.distances_km[np.isnan(hop.ground_m)])
    tiles = geodesy.tile_names(np.asarray(lons), np.asarray(lats))
    return "Not all of its ground is known." + (f" {hop.terrain.request_for(tiles)}." if tiles else "")


def _doubt_of_pass(hop: Hop, ends_m: Array, criteria: Sequence[_Criterion]) -> str | None:
    """Why a link that passes may fail in truth, if it may."""
    reasons = [
        f"An antenna lies under the roof of building {name}, which was not counted." for name in hop.enclosing_buildings
    ]
    for alternative in hop.alternatives():
        if _fails(hop, alternative.tops, ends_m + alternative.raised_m, criteria):
            reasons.append(alternative.reason)
    return " ".join(reasons) or None


def _doubt_of_fail(hop: Hop, tops: Tops, criteria: Sequence[_Criterion]) -> str | None:
    """Why a link that fails may pass in truth, if it may: its far mast was assumed to be low."""
    if hop.site.far_antenna_height_m is not None:
        return None
    with_high_mast_m = altitudes_m(hop, max(LIKELY_MASTS_M[1], hop.site.antenna_height_m))
    if _fails(hop, tops, with_high_mast_m, criteria):
        return None
    return "It fails with a low far mast and may pass with a high one: give far_antenna_height_m."


def check_link(site: Site, linking: Linking) -> LinkCheck:
    """Test a link's clearance at the median k and at k_e (P.530 §2.2.2), and find the least masts that pass."""
    hop = Hop(site, linking)
    tops = hop.tops()
    ends_m = altitudes_m(hop)
    median = _Criterion(linking.options.k, p530.NEEDED_F1[0])
    low = _Criterion(float(p530.least_k(hop.length_km)), p530.NEEDED_F1[1])
    median_test, median_lacking_m = _test(hop, tops, ends_m, median)
    low_test, low_lacking_m = _test(hop, tops, ends_m, low)
    all_is_known = not np.isnan(tops.tops_m).any() and not np.isnan(ends_m).any()

    verdict: Literal["pass", "fail"] = "fail" if median_test.fails or low_test.fails else "pass"
    if verdict == "fail":
        doubt = _doubt_of_fail(hop, tops, (median, low))
    elif all_is_known:
        doubt = _doubt_of_pass(hop, ends_m, (median, low))
    else:
        doubt = _unknown_ground_reason(hop)

    least_height_m = least_far_height_m = None
    if all_is_known:
        lacking_m = np.maximum(median_lacking_m, low_lacking_m)
        near_mast_m, far_mast_m = (ends_m - hop.footings_m).tolist()
        way_along = tops.distances_km / hop.length_km
        least_height_m = _least_height_m(near_mast_m, lacking_m, 1 - way_along)
        least_far_height_m = _least_height_m(far_mast_m, lacking_m, way_along)
    return LinkCheck(
        site_id=site.id,
        verdict="unassessed" if doubt else verdict,
        distance_km=hop.length_km,
        tests=(median_test, low_test),
        least_height_m=least_height_m,
        least_far_height_m=least_far_height_m,
        reason=doubt,
        assumptions=tuple(hop.assumptions()),
        site=site,
    )
