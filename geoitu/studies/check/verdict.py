"""The verdict on one site."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from geoitu.errors import TerrainError
from geoitu.itu import f1249
from geoitu.propagation.ground import site_origin
from geoitu.propagation.rays import Origin
from geoitu.propagation.shielding import TERRAIN, Shielding
from geoitu.stations.rules import Rule, rule_for
from geoitu.stations.site import Site
from geoitu.studies.check.arc import Arc
from geoitu.studies.check.beam import Beam, beam_elevation_deg
from geoitu.studies.check.fixes import passing_azimuth_deg
from geoitu.studies.check.options import CheckOptions
from geoitu.studies.check.positions import Position, check_positions
from geoitu.studies.check.results import Fix, PositionCheck, SiteCheck
from geoitu.studies.clearance import skyward_clearance
from geoitu.terrain.model import Terrain

_TREES = "A terrain model may include trees and buildings that do not stay: confirm the obstacle on site."
_COARSENED = "The terrain was coarsened, which can close a gap in a ridge: check again without --resolution."
_UNMEASURED = "The terrain has no data at the obstacle, whose height is interpolated or assumed."
_LOWER_CHANNEL = (
    "F.1247 recommends 2.2 advises a station that cannot comply to work near the lower end of 2200-2290 MHz."
)


class _Clause(NamedTuple):
    margin_db: float
    name: str
    ray_deg: tuple[float, float] | None


def site_rule(site: Site) -> Rule:
    return rule_for(site.frequency_ghz, site.occupied_mhz, site.system, site.gain_dbi)


def _standing_conditions(site: Site, rule: Rule, options: CheckOptions) -> Iterator[str]:
    """What the Recommendation asks that a register does not hold."""
    if rule.recommendation == "F.1249" and site.atpc_range_db:
        yield "Power control raises the level only in rain, and by no more than the fade (recommends 2.2)."
    if rule.recommendation == "F.1247" and site.atpc_range_db and rule.position_limit_dbw_mhz is not None:
        yield (
            "Power control passes +8 dB(W/MHz) toward a position for under 0.1 % of a month (recommends 2.1); or, in"
            " the lower part of the band, for under 5 %, and +11 dB(W/MHz) for under 0.1 % (Note 8)."
        )
    if rule.axis_limit_dbw_mhz is not None:
        if site.atpc_range_db:
            yield "Power control passes 5 dB(W/MHz) for no more than 0.1 % of a month (recommends 3.1)."
        if site.system == "p-mp-hub":
            yield "An omnidirectional antenna has the least possible gain above the horizontal (recommends 3.2)."
        else:
            yield "No allowance is taken for TDMA, which by its loading may raise the limit to 9 dB(W/MHz) (Note 4)."
    if rule.position_limit_dbw_mhz is not None and not options.inclination_deg:
        yield "The satellites keep to their nominal positions, with no inclination."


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
    site: Site, origin: Origin, positions: Sequence[Position], rain_db: float, options: CheckOptions
) -> Iterator[str]:
    """The credits without which the site would fail."""
    for check, _, open_margin_db in positions:
        toward = f"The pass toward {check.satellite_lon_deg:g}° rests on"
        if check.shielded_by and open_margin_db < rain_db:
            credit_db = check.diffraction_credit_db
            how = f"{credit_db:.1f} dB of diffraction (recommends 2.4)" if credit_db else "which hides it (Note 2)"
            if check.shielded_by == TERRAIN:
                yield f"{toward} the terrain, {how}. {_terrain_caution(site, origin, _ray_deg(check))}"
            else:
                yield f"{toward} {check.shielded_by}, {how}. It holds as long as the building stands."
        if check.gas_credit_db and check.margin_db is not None and check.margin_db - check.gas_credit_db < rain_db:
            yield (
                f"{toward} {check.gas_credit_db:.1f} dB of gas credit, for {options.vapour_density_g_m3:g} g/m³"
                " in the driest month (recommends 2.3)."
            )


def _position_clauses(positions: Sequence[Position], rule: Rule, rain_db: float) -> Iterator[_Clause]:
    for check, _, _ in positions:
        if check.margin_db is None:
            continue
        name = "recommends 2" if rule.recommendation == "F.1247" else "recommends 2.2" if rain_db else "recommends 2.1"
        yield _Clause(check.margin_db - rain_db, name, _ray_deg(check))


def check_site(site: Site, options: CheckOptions, terrain: Terrain) -> SiteCheck:
    rule, origin = site_rule(site), site_origin(site, terrain)
    conditions = list(_standing_conditions(site, rule, options))
    try:
        elevation_deg = beam_elevation_deg(site, origin)
    except TerrainError:
        if rule.position_limit_dbw_mhz is not None:
            raise
        elevation_deg = None
    if elevation_deg is None:
        conditions.append(
            "The beam is taken as level, since its elevation is neither given nor follows from a far end."
        )
    beam = Beam(site, elevation_deg or 0.0)
    shielding = Shielding(origin, site.frequency_ghz, options.buildings_near(site.lon, site.lat))
    arc = Arc(origin, beam, shielding)

    def arc_ray_deg(index: int | None) -> tuple[float, float] | None:
        return None if index is None else (float(arc.seen.azimuth_deg[index]), float(arc.seen.highest_deg[index]))

    is_f1249, arc_check, arc_rests_on_terrain = rule.recommendation == "F.1249", arc.separation_only(), False
    # Recommends 2.2 binds before 2.1 only where power control adds more than the gap between them.
    gap_db = f1249.RAIN_LIMIT_DBW_MHZ - f1249.CLEAR_SKY_LIMIT_DBW_MHZ
    rain_db = max((site.atpc_range_db or 0.0) - gap_db, 0.0) if is_f1249 else 0.0
    positions, edition = [], None
    if rule.recommendation and rule.position_limit_dbw_mhz is not None:
        positions = check_positions(origin, beam, shielding, options, rule.recommendation, rule.position_limit_dbw_mhz)
        edition = options.positions_of(rule.recommendation).edition
    clauses = list(_position_clauses(positions, rule, rain_db))
    if is_f1249:
        arc_check, worst, arc_rests_on_terrain = arc.against_limit()
        if arc_check.margin_db is not None:
            clauses.append(_Clause(arc_check.margin_db, "recommends 3.1", arc_ray_deg(worst)))
    on_axis_db = math.inf
    if rule.axis_limit_dbw_mhz is not None and site.eirp_density_dbw_mhz is not None:
        on_axis_db = rule.axis_limit_dbw_mhz - site.eirp_density_dbw_mhz
        clauses.append(_Clause(on_axis_db, "recommends 3.1", None))

    deciding, fix = min(clauses, key=lambda clause: round(clause.margin_db, 9), default=None), None
    ray_deg = (deciding.ray_deg if deciding else None) or arc_ray_deg(arc.nearest)
    if deciding and deciding.margin_db < -1e-9:
        azimuth_deg = (
            passing_azimuth_deg(beam, positions, rain_db, arc if is_f1249 else None) if on_axis_db >= 0 else None
        )
        advice = _LOWER_CHANNEL if deciding.name == "recommends 2" else None
        fix = Fix(math.ceil(-100 * deciding.margin_db - 1e-7) / 100, azimuth_deg, advice)
    else:
        # The ray that a reader must see is the one whose obstacle the pass depends on.
        check, _, open_margin_db = min(positions, key=lambda p: p.open_margin_db) if positions else (None, None, 0)
        if check and open_margin_db < rain_db:
            ray_deg = _ray_deg(check) or ray_deg
        conditions[:0] = _resting_conditions(site, origin, positions, rain_db, options)
        if arc_rests_on_terrain:
            caution = _terrain_caution(site, origin, arc_ray_deg(int(arc.levels_dbw_mhz().argmax())))
            conditions.insert(
                0, f"The pass of recommends 3.1 rests on the terrain, which hides the arc there. {caution}"
            )
    return SiteCheck(
        site_id=site.id,
        recommendation=rule.recommendation,
        verdict="not_applicable" if rule.reason else "fail" if fix else "pass",
        clause=deciding.name if deciding else None,
        margin_db=deciding.margin_db if deciding else None,
        reason=rule.reason or (None if deciding else "No protected direction is visible from the site."),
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
