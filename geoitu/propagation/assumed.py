"""What is assumed of the ground and the air."""

from collections.abc import Iterator, Sequence

import numpy as np

from geoitu.errors import listed, warn
from geoitu.options.models import AirOptions
from geoitu.options.path_models import models_that
from geoitu.options.rays import Mast
from geoitu.propagation.budget import model_class
from geoitu.propagation.rays import Origin
from geoitu.stations.assumption import Assumption, Assumptions
from geoitu.stations.site import Site
from geoitu.terrain.cover import Cover, looks_coastal
from geoitu.terrain.model import Terrain

# Above this, gas keeps the zones of ordinary terminals within the horizon.
_BEYOND_HORIZON_UNDER_GHZ = 15.0
# Cells of 3″ are the usual ones.
_COARSE_M = 110.0
VOIDS = Assumption("voids", "interpolated", "Small voids near the paths are bridged. A crest or a gap may lie in one.")


def of_terrain(terrain: Terrain, *, used_voids: bool = False) -> Iterator[Assumption]:
    if used_voids:
        yield VOIDS
    if terrain.coarsest_cell_m > _COARSE_M:
        reason = "So coarse a terrain shaves crests and fills valleys, which can clear a path or block it."
        yield Assumption("dem", f"{terrain.coarsest_cell_m:.0f} m cells", reason)
    if terrain.is_smooth:
        yield Assumption("smooth_earth", "level", "No terrain: hills neither block a ray nor lift an antenna.")
    if terrain.takes_gaps_for_sea:
        yield Assumption("missing", "sea", "Ground without data is taken for sea, at 0 m.")


def of_rays(terrain: Terrain, *, crosses_unknown: bool, used_voids: bool = False) -> Assumptions:
    """What is assumed of the terrain when a ray to the sky is called clear."""
    assumptions = list(of_terrain(terrain, used_voids=used_voids))
    if crosses_unknown and not (terrain.is_smooth or terrain.takes_gaps_for_sea):
        reason = "Unknown ground is taken to be no higher than the highest known ground in the ray's reach."
        assumptions.append(Assumption("highest_ground_m", "as known", reason))
    return tuple(assumptions)


def of_mast(mast: Mast, origin: Origin) -> Assumptions:
    """What was assumed of the ground under a mast and its rays. Call it after the rays have been traced."""
    assumptions = list(of_lift(origin.altitude_m - mast.height_m, mast.ground_elevation_m))
    if origin.terrain.store.has_used_voids:
        assumptions.append(VOIDS)
    return tuple(assumptions)


def of_ground(site: Site, terrain: Terrain, ground_m: float) -> Iterator[Assumption]:
    """`ground_m` is what the site is taken to stand on."""
    if site.ground_elevation_m is None:
        source = "at sea level, where the air absorbs most" if terrain.is_smooth else "from the terrain"
        if not terrain.is_smooth and not terrain.is_measured(site.lon, site.lat):
            source = "from around a void in the terrain, where a summit may be higher"
        yield Assumption("ground_elevation_m", ground_m, f"Not given, so it is taken {source}.")
    yield from of_lift(ground_m, site.ground_elevation_m)


def of_lift(ground_m: float, surveyed_m: float | None) -> Iterator[Assumption]:
    if surveyed_m is not None and ground_m > surveyed_m + 1:
        yield Assumption("ground_elevation_m", ground_m, "The terrain is higher than the survey, and is taken instead.")


def warn_of_band(sites: Sequence[Site], options: AirOptions) -> None:
    """Warn where the chosen model does not suit the sites' frequencies or limits."""
    model = options.model_description
    if not model.has_short_term and any(site.max_short_term_dbw is not None for site in sites):
        better = models_that(lambda other: other.has_short_term)
        warn(f"max_short_term_dbw is not used, since only {better} has a short-term limit")
    highest_ghz = model_class(options).highest_ghz
    if high := [repr(site.id) for site in sites if site.frequency_ghz > highest_ghz]:
        warn(
            f"{model.label} ends at {highest_ghz:g} GHz, and its formulas were taken beyond that for {listed(high, 5)}"
        )
    low = [repr(site.id) for site in sites if site.frequency_ghz < _BEYOND_HORIZON_UNDER_GHZ]
    if low and not model.reaches_beyond_horizon:
        better = models_that(lambda other: other.reaches_beyond_horizon)
        warn(
            f"under {_BEYOND_HORIZON_UNDER_GHZ:g} GHz, troposcatter and ducting can carry interference several times as"
            f" far as {model.label}'s model shows, which has neither: pass {better}. This concerns {len(low):,} of the"
            f" receivers: {listed(low, 5)}"
        )


def warn_of_surface(terrain: Terrain, cover: Cover) -> None:
    if cover.land and terrain.is_surface_model:
        warn(
            "the terrain is a surface model, which holds trees and buildings already, so `land_cover` counts them"
            " twice and may invent shielding. Give bare ground, or classes with no height"
        )


def warn_of_cover(
    sites: Sequence[Site], reaches_km: Sequence[float], terrain: Terrain, cover: Cover, options: AirOptions
) -> None:
    """Warn where the land cover or the climatic zones are missing or unsuitable, within `reaches_km` of each site."""
    warn_of_surface(terrain, cover)
    if not sites:
        return
    for raster in filter(None, (cover.land, cover.climate)):
        codes = raster.codes_at(np.array([site.lon for site in sites]), np.array([site.lat for site in sites]))
        if uncovered := [repr(site.id) for site, code in zip(sites, codes, strict=True) if code <= 0]:
            warn(f"{raster.name}: has no data at {listed(uncovered, 5)}, so it may miss their paths too")
    if options.model_description.uses_climatic_zones and cover.is_bare and not terrain.is_smooth:
        _warn_of_coast(sites, reaches_km, terrain)


def _warn_of_coast(sites: Sequence[Site], reaches_km: Sequence[float], terrain: Terrain) -> None:
    # To save work, one site stands for all that have about the same place and reach.
    samples = {
        (round(site.lon, 1), round(site.lat, 1), reach_km // 20): (site, reach_km)
        for site, reach_km in zip(sites, reaches_km, strict=True)
    }
    for site, reach_km in samples.values():
        if looks_coastal(terrain, site.lon, site.lat, reach_km):
            warn(
                f"the terrain round {site.id!r} looks like a coast, but all ground was taken to be inland. Over the"
                " sea, ducts carry interference much farther: pass `climatic_zones` or `land_cover`"
            )
            return
