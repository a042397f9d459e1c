"""The verdict on one site."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from geoitu.errors import TerrainError
from geoitu.itu import f1249
from geoitu.options.check import CheckOptions
from geoitu.propagation.ground import site_origin
from geoitu.propagation.rays import Origin
from geoitu.propagation.shielding import TERRAIN, Shielding
from geoitu.rules.binding import limits_of
from geoitu.rules.rule import Clause, Limits
from geoitu.stations.site import Site
from geoitu.studies.check.arc import Arc
from geoitu.studies.check.beam import Beam, beam_elevation_deg
from geoitu.studies.check.checking import Checking
from geoitu.studies.check.fixes import passing_azimuth_deg
from geoitu.studies.check.positions import Position, check_positions
from geoitu.studies.check.results import Fix, PositionCheck, SiteCheck
from geoitu.studies.clearance import skyward_clearance
from geoitu.terrain.model import Terrain

_TREES = "A terrain model may include trees and buildings that do not stay: confirm the obstacle on site."
_COARSENED = "The terrain was coarsened, which can close a gap in a ridge: check again on its own cells."
_UNMEASURED = "The terrain has no data at the obstacle, whose height is interpolated or assumed."
_NO_INCLINATION = "The satellites keep to their nominal positions, with no inclination."


class _Margin(NamedTuple):
    margin_db: float
    clause: Clause
    ray_deg: tuple[float, float] | None


def _terrain_caution(site: Site, origin: Origin, ray_deg: tuple[float, float] | None) -> str:
    """Why the ground that shields this ray may not be there."""
    terrain, cautions = origin.terrain, [_TREES]
    if ray_deg:
        obstacle = skyward_clearance(origin, *ray_deg, site.frequency_ghz, [], f1249.STRONGEST_AIR)[0].obstacle
        if obstacle and not terrain.is_measured(obstacle.lon, obstacle.lat):
            cautions.append(_UNMEASURED)
    if terrain.is_coarsened:
        cautions.append(_COARSENED)
    return " ".join(cautions)


def _ray_deg(check: PositionCheck) -> tuple[float, float] | None:
    if check.azimuth_deg is None or check.elevation_deg is None:
        return None
    return check.azimuth_deg, check.elevation_deg


def _resting_conditions(
    site: Site, origin: Origin, positions: Sequence[Position], limits: Limits, options: CheckOptions
) -> Iterator[str]:
    """The credits without which the site would fail."""
    rain_db, credits = limits.positions.raised_db if limits.positions else 0.0, limits.credits
    for check, _, open_margin_db in positions:
        toward = f"The pass toward {check.satellite_lon_deg:g}° rests on"
        if check.shielded_by and open_margin_db < rain_db:
            how = f"which hides it ({limits.hiding_clause})"
            if credits:
                how = f"{check.diffraction_credit_db:.1f} dB of diffraction ({credits.diffraction_clause})"
            if check.shielded_by == TERRAIN:
                yield f"{toward} the terrain, {how}. {_terrain_caution(site, origin, _ray_deg(check))}"
            else:
                yield f"{toward} {check.shielded_by}, {how}. It holds as long as the building stands."
        if (
            credits
            and check.gas_credit_db
            and check.margin_db is not None
            and check.margin_db - check.gas_credit_db < rain_db
        ):
            yield (
                f"{toward} {check.gas_credit_db:.1f} dB of gas credit, for {options.vapour_density_g_m3:g} g/m³"
                f" in the driest month ({credits.gas_clause})."
            )


def check_site(site: Site, checking: Checking, terrain: Terrain) -> SiteCheck:
    limits, origin, options = limits_of(site), site_origin(site, terrain), checking.options
    conditions = [*limits.conditions, *([_NO_INCLINATION] if limits.positions and not options.inclination_deg else [])]
    try:
        elevation_deg = beam_elevation_deg(site, origin)
    except TerrainError:
        if limits.positions:
            raise
        elevation_deg = None
    if elevation_deg is None:
        conditions.append(
            "The beam is taken as level, since its elevation is neither given nor follows from a far end."
        )
    beam = Beam(site, elevation_deg or 0.0)
    shielding = Shielding(origin, site.frequency_ghz, checking.buildings_near(site.lon, site.lat))
    arc = Arc(origin, beam, shielding)

    def arc_ray_deg(index: int | None) -> tuple[float, float] | None:
        return None if index is None else (float(arc.seen.azimuth_deg[index]), float(arc.seen.highest_deg[index]))

    arc_check, arc_rests_on_terrain, positions, edition, margins = arc.separation_only(), False, [], None, []
    if limits.recommendation and (clause := limits.positions):
        edition, lons = checking.positions_of(limits.recommendation)
        positions = check_positions(
            origin, beam, shielding, options, lons, clause.limit_dbw_mhz, is_credited=limits.credits is not None
        )
        margins += [
            _Margin(check.margin_db - clause.raised_db, clause, _ray_deg(check))
            for check, _, _ in positions
            if check.margin_db is not None
        ]
    if limits.arc:
        arc_check, worst, arc_rests_on_terrain = arc.against(limits.arc)
        if arc_check.margin_db is not None:
            margins.append(_Margin(arc_check.margin_db, limits.arc, arc_ray_deg(worst)))
    on_axis_db = math.inf
    if limits.axis and site.eirp_density_dbw_mhz is not None:
        on_axis_db = limits.axis.limit_dbw_mhz - site.eirp_density_dbw_mhz - limits.axis.raised_db
        margins.append(_Margin(on_axis_db, limits.axis, None))

    deciding, fix = min(margins, key=lambda margin: round(margin.margin_db, 9), default=None), None
    ray_deg = (deciding.ray_deg if deciding else None) or arc_ray_deg(arc.nearest)
    if deciding and deciding.margin_db < -1e-9:
        azimuth_deg = passing_azimuth_deg(beam, positions, arc, limits) if on_axis_db >= 0 else None
        fix = Fix(math.ceil(-100 * deciding.margin_db - 1e-7) / 100, azimuth_deg, deciding.clause.advice)
    else:
        # The ray that a reader must see is the one whose obstacle the pass depends on.
        check, _, open_margin_db = min(positions, key=lambda p: p.open_margin_db) if positions else (None, None, 0)
        if check and limits.positions and open_margin_db < limits.positions.raised_db:
            ray_deg = _ray_deg(check) or ray_deg
        conditions[:0] = _resting_conditions(site, origin, positions, limits, options)
        if limits.arc and arc_rests_on_terrain:
            caution = _terrain_caution(site, origin, arc_ray_deg(int(arc.levels_dbw_mhz(limits.arc).argmax())))
            conditions.insert(
                0, f"The pass of {limits.arc.name} rests on the terrain, which hides the arc there. {caution}"
            )
    return SiteCheck(
        site_id=site.id,
        recommendation=limits.recommendation,
        verdict="not_applicable" if limits.reason else "fail" if fix else "pass",
        clause=deciding.clause.name if deciding else None,
        margin_db=deciding.margin_db if deciding else None,
        reason=limits.reason or (None if deciding else "No protected direction is visible from the site."),
        conditions=tuple(conditions),
        fix=fix,
        beam_azimuth_deg=None if beam.all_round else site.azimuth_deg,
        beam_elevation_deg=beam.elevation_deg,
        arc=arc_check,
        positions_edition=edition,
        positions=tuple(position.check for position in positions),
        site=site,
        worst_ray_deg=ray_deg,
    )
