"""The verdict on one site."""

from collections.abc import Iterable, Iterator
from functools import cached_property

from geoitu.errors import InputError
from geoitu.propagation.aim import Aim, aim_of
from geoitu.propagation.ground import site_origin
from geoitu.propagation.rays import Origin
from geoitu.rules.binding import RULES, limits_of, unbound_reason
from geoitu.stations.assumption import Assumption
from geoitu.stations.site import Site
from geoitu.studies.check.beam import Beam
from geoitu.studies.check.checking import Checking
from geoitu.studies.check.conditions import resting_conditions
from geoitu.studies.check.doubts import Doubt, assumptions_of, doubts_of
from geoitu.studies.check.exposure import Exposure, fix_for
from geoitu.studies.check.results import RuleCheck, SiteCheck
from geoitu.studies.rows import urgency
from geoitu.terrain.model import Terrain

_NO_INCLINATION = "The satellites keep to their nominal positions, with no inclination."


class _Hearing:
    """One site under one rule."""

    def __init__(self, site: Site, rule: str, origin: Origin, aim: Aim, checking: Checking) -> None:
        self._site, self._rule, self._aim, self._around = site, rule, aim, (origin, checking)
        self.limits = limits_of(site, rule)
        self.binds = self.limits.reason is None

    @cached_property
    def found(self) -> Exposure:
        # Where no limit looks at the beam, its separation from the arc is only reported, at the best guess.
        tilts_deg = self._aim.possible_deg if self.limits.looks_at_beam else (self._aim.elevation_deg,) * 2
        return Exposure(Beam(self._site, tilts_deg), self.limits, *self._around)

    def _may_fail(self, doubt: Doubt) -> bool:
        other, limits = doubt.site, limits_of(doubt.site, self._rule)
        if doubt.assumption.name == "atpc_range_db":
            return self.found.fails_raised(limits)
        if other is self._site:
            return False
        level = other.total_eirp_dbw if limits.avoidance else other.eirp_density_dbw_mhz
        if level is None or (other.azimuth_deg is None and not other.is_all_round):
            return True
        try:
            return Exposure(Beam(other, self._aim.possible_deg), limits, *self._around).fails
        except InputError:  # its row lacks what those limits need
            return True

    def _open_questions(self) -> Iterator[str]:
        """Why the verdict could be either, if it could."""
        aim = self._aim
        if not (self.binds and self.found.fails):
            for doubt in filter(self._may_fail, doubts_of(self._site, self._rule)):
                yield f"It may fail with {doubt.words}: give {doubt.assumption.name}."
        elif (
            aim.known_deg != aim.possible_deg
            and not Exposure(Beam(self._site, aim.known_deg), self.limits, *self._around).fails
        ):
            names = " and ".join(assumption.name for assumption in aim.assumptions if assumption.is_own)
            yield f"It fails at some likely tilts and passes at others: give {names}."

    @cached_property
    def check(self) -> RuleCheck:
        named, questions = (self._rule, RULES[self._rule].name), " ".join(self._open_questions())
        if not self.binds:
            return RuleCheck(
                *named, "unassessed" if questions else "not_applicable", None, None, questions or self.limits.reason, ()
            )
        found, deciding = self.found, self.found.deciding
        clause, reason = deciding.clause.name if deciding else None, None
        if deciding is None and (rule := self.limits.avoidance) and found.arc.nearest is not None:
            clause, reason = rule.clause, f"The beam keeps {rule.least_deg:g}° or more from the arc."
        elif deciding is None:
            reason = "No protected direction is visible from the site."
        return RuleCheck(
            *named,
            "unassessed" if questions else "fail" if found.fails else "pass",
            clause,
            deciding.margin_db if deciding else None,
            questions or reason,
            found.clauses(),
        )


def _shown_ray_deg(found: Exposure) -> tuple[float, float] | None:
    """The ray that decides; but for a pass, the one whose obstacle it depends on."""
    ray_deg = (found.deciding and found.deciding.ray_deg) or found.arc.ray_deg(found.arc.nearest)
    if not found.fails and found.positions and found.limits.positions:
        check, _, open_margin_db = min(found.positions, key=lambda position: position.open_margin_db)
        if open_margin_db < found.limits.positions.raised_db:
            return check.ray_deg or ray_deg
    return ray_deg


def _assumptions(site: Site, rules: Iterable[str], origin: Origin, aim: Aim) -> list[Assumption]:
    return list(dict.fromkeys(item for rule in rules for item in assumptions_of(site, rule, origin, aim)))


def site_assumptions(site: Site, terrain: Terrain, rules: Iterable[str]) -> list[Assumption]:
    origin = site_origin(site, terrain)
    return _assumptions(site, rules, origin, aim_of(site, origin))


def check_site(site: Site, checking: Checking, terrain: Terrain) -> SiteCheck:
    origin, options, rules = site_origin(site, terrain), checking.options, tuple(checking.options.rules)
    aim = aim_of(site, origin)
    hearings = [_Hearing(site, rule, origin, aim, checking) for rule in rules]
    worst = min(
        hearings, key=lambda own: (*urgency(own.check.verdict, own.check.margin_db), not own.limits.recommendation)
    )
    bound, found = [own.found for own in hearings if own.binds], worst.found
    conditions = [
        condition
        for own in bound
        for condition in (*(() if own.fails else resting_conditions(own, origin, options)), *own.limits.conditions)
    ]
    assumptions = _assumptions(site, rules, origin, aim)
    protecting = next((own for own in bound if own.limits.positions), None)
    if protecting and not options.inclination_deg:
        conditions.append(_NO_INCLINATION)
        assumptions.append(Assumption("inclination_deg", 0, "An inclined satellite may come nearer to the beam."))
    worst_deg = found.deciding and found.deciding.ray_deg
    return SiteCheck(
        site_id=site.id,
        recommendation=worst.limits.recommendation,
        verdict=worst.check.verdict,
        clause=worst.check.clause,
        margin_db=worst.check.margin_db,
        reason=unbound_reason(site, rules) if worst.check.verdict == "not_applicable" else worst.check.reason,
        conditions=tuple(conditions),
        assumptions=tuple(assumptions),
        fix=fix_for(bound),
        beam_azimuth_deg=None if site.is_all_round else site.azimuth_deg,
        beam_elevation_deg=float(found.beam.tilt_toward_deg(*worst_deg)) if worst_deg else aim.elevation_deg,
        arc=found.arc_check,
        positions_edition=protecting.edition if protecting else None,
        positions=tuple(position.check for position in protecting.positions) if protecting else (),
        rules=tuple(own.check for own in hearings),
        site=site,
        worst_ray_deg=_shown_ray_deg(found),
    )
