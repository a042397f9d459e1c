"""The verdict on one site."""

from collections.abc import Iterator

from geoitu.errors import InputError
from geoitu.propagation.aim import Aim, aim_of
from geoitu.propagation.ground import site_origin
from geoitu.propagation.rays import Origin
from geoitu.rules.binding import limits_of
from geoitu.stations.assumption import Assumption
from geoitu.stations.site import Site
from geoitu.studies.check.beam import Beam
from geoitu.studies.check.checking import Checking
from geoitu.studies.check.conditions import resting_conditions
from geoitu.studies.check.doubts import Doubt, assumptions_of, doubts_of
from geoitu.studies.check.exposure import Exposure
from geoitu.studies.check.results import SiteCheck
from geoitu.terrain.model import Terrain

_NO_INCLINATION = "The satellites keep to their nominal positions, with no inclination."


def _may_fail(doubt: Doubt, found: Exposure, aim: Aim, origin: Origin, checking: Checking) -> bool:
    limits = limits_of(doubt.site)
    if doubt.assumption.name == "atpc_range_db":
        return found.fails_raised(limits)
    if doubt.site is found.beam.site:
        return False
    if doubt.site.eirp_density_dbw_mhz is None or (doubt.site.azimuth_deg is None and not doubt.site.is_all_round):
        return True
    try:
        return Exposure(Beam(doubt.site, aim.possible_deg), limits, origin, checking).fails
    except InputError:  # its row lacks what those limits need
        return True


def _open_questions(found: Exposure, aim: Aim, origin: Origin, checking: Checking) -> Iterator[str]:
    """Why the verdict could be either, if it could."""
    site, limits = found.beam.site, found.limits
    if not found.fails:
        for doubt in doubts_of(site, limits):
            if _may_fail(doubt, found, aim, origin, checking):
                yield f"It may fail with {doubt.words}: give {doubt.assumption.name}."
    elif aim.known_deg != aim.possible_deg and not Exposure(Beam(site, aim.known_deg), limits, origin, checking).fails:
        names = " and ".join(assumption.name for assumption in aim.assumptions if assumption.is_own)
        yield f"It fails at some likely tilts and passes at others: give {names}."


def _shown_ray_deg(found: Exposure) -> tuple[float, float] | None:
    """The ray that decides; but for a pass, the one whose obstacle it depends on."""
    ray_deg = (found.deciding and found.deciding.ray_deg) or found.arc.ray_deg(found.arc.nearest)
    if not found.fails and found.positions and found.limits.positions:
        check, _, open_margin_db = min(found.positions, key=lambda position: position.open_margin_db)
        if open_margin_db < found.limits.positions.raised_db:
            return check.ray_deg or ray_deg
    return ray_deg


def site_assumptions(site: Site, terrain: Terrain) -> Iterator[Assumption]:
    origin = site_origin(site, terrain)
    return assumptions_of(site, origin, aim_of(site, origin))


def check_site(site: Site, checking: Checking, terrain: Terrain) -> SiteCheck:
    limits, origin, options = limits_of(site), site_origin(site, terrain), checking.options
    aim = aim_of(site, origin)
    # Where no limit looks at the beam, its separation from the arc is only reported, at the best guess.
    beam = Beam(site, aim.possible_deg if limits.positions or limits.arc else (aim.elevation_deg,) * 2)
    found = Exposure(beam, limits, origin, checking)
    deciding, questions = found.deciding, " ".join(_open_questions(found, aim, origin, checking))
    conditions = [*(() if found.fails else resting_conditions(found, origin, options)), *limits.conditions]
    assumptions = list(assumptions_of(site, origin, aim))
    if limits.positions and not options.inclination_deg:
        conditions.append(_NO_INCLINATION)
        assumptions.append(Assumption("inclination_deg", 0, "An inclined satellite may come nearer to the beam."))
    worst_deg = deciding and deciding.ray_deg
    return SiteCheck(
        site_id=site.id,
        recommendation=limits.recommendation,
        verdict="unassessed" if questions else "not_applicable" if limits.reason else "fail" if found.fails else "pass",
        clause=deciding.clause.name if deciding else None,
        margin_db=deciding.margin_db if deciding else None,
        reason=questions or limits.reason or (None if deciding else "No protected direction is visible from the site."),
        conditions=tuple(conditions),
        assumptions=tuple(assumptions),
        fix=found.fix(),
        beam_azimuth_deg=None if site.is_all_round else site.azimuth_deg,
        beam_elevation_deg=float(beam.tilt_toward_deg(*worst_deg)) if worst_deg else aim.elevation_deg,
        arc=found.arc_check,
        positions_edition=found.edition,
        positions=tuple(position.check for position in found.positions),
        site=site,
        worst_ray_deg=_shown_ray_deg(found),
    )
