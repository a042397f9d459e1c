"""The verdict on one site."""

from collections.abc import Iterable, Iterator
from functools import cached_property

from geoitu.errors import InputError
from geoitu.propagation.aim import Aim, aim_of
from geoitu.propagation.ground import site_origin
from geoitu.propagation.rays import Origin
from geoitu.rules.binding import RULES, limits_of, unbound_reason
from geoitu.rules.rule import Limits
from geoitu.stations.assumption import Assumption
from geoitu.stations.site import Site
from geoitu.studies.check.beam import Beam
from geoitu.studies.check.checking import Checking
from geoitu.studies.check.conditions import resting_conditions
from geoitu.studies.check.doubts import Doubt, assumptions_of, doubts_of
from geoitu.studies.check.exposure import Exposure
from geoitu.studies.check.fixes import fix_for
from geoitu.studies.check.results import RuleCheck, SiteCheck, Verdict
from geoitu.studies.rows import urgency
from geoitu.terrain.model import Terrain

_NO_INCLINATION = "The satellites keep to their nominal positions, with no inclination."


class _RuleStudy:
    """One site under one rule."""

    def __init__(self, site: Site, rule: str, origin: Origin, aim: Aim, checking: Checking) -> None:
        self._site = site
        self._rule = rule
        self._origin = origin
        self._aim = aim
        self._checking = checking
        self.limits = limits_of(site, rule)
        self.binds = self.limits.reason is None

    def _exposure_of(self, site: Site, tilts_deg: tuple[float, float], limits: Limits) -> Exposure:
        return Exposure(Beam(site, tilts_deg), limits, self._origin, self._checking)

    @cached_property
    def exposure(self) -> Exposure:
        """The site against the rule's limits, at the worst tilt that its beam may have."""
        # Where no limit depends on the beam, its separation from the arc is only reported, at the likeliest tilt.
        aim = self._aim
        tilts_deg = aim.possible_deg if self.limits.looks_at_beam else (aim.elevation_deg, aim.elevation_deg)
        return self._exposure_of(self._site, tilts_deg, self.limits)

    def _may_fail(self, doubt: Doubt) -> bool:
        """Whether the site fails, or cannot be shown to pass, with the other likely value of a blank cell."""
        other = doubt.other_site
        if other is None:
            return False
        limits = limits_of(other, self._rule)
        if doubt.assumption.name == "atpc_range_db":
            return self.exposure.fails_raised(limits)
        level = other.total_eirp_dbw if limits.avoidance else other.eirp_density_dbw_mhz
        if level is None or (other.azimuth_deg is None and not other.is_all_round):
            return True
        try:
            return self._exposure_of(other, self._aim.possible_deg, limits).fails
        except InputError:  # its row lacks what those limits need
            return True

    def _open_questions(self) -> Iterator[str]:
        """A sentence for each blank cell that could turn a pass into a fail, or a fail into a pass."""
        aim = self._aim
        if not (self.binds and self.exposure.fails):
            for doubt in doubts_of(self._site, self._rule):
                if self._may_fail(doubt):
                    yield f"It may fail with {doubt.words}: give {doubt.assumption.name}."
        elif aim.known_deg != aim.possible_deg and not self._exposure_of(self._site, aim.known_deg, self.limits).fails:
            names = " and ".join(assumption.name for assumption in aim.assumptions if assumption.is_own)
            yield f"It fails at some likely tilts and passes at others: give {names}."

    def _clause_and_reason(self) -> tuple[str | None, str | None]:
        """The clause that decides, and the reason why there is no margin, if there is none."""
        if not self.binds:
            return None, self.limits.reason
        if self.exposure.deciding:
            return self.exposure.deciding.clause.name, None
        avoidance = self.limits.avoidance
        if avoidance and self.exposure.arc.nearest is not None:
            return avoidance.clause, f"The beam keeps {avoidance.least_deg:g}° or more from the arc."
        return None, "No protected direction is visible from the site."

    @cached_property
    def check(self) -> RuleCheck:
        """The rule's own verdict."""
        questions = " ".join(self._open_questions())
        verdict: Verdict
        if questions:
            verdict = "unassessed"
        elif not self.binds:
            verdict = "not_applicable"
        else:
            verdict = "fail" if self.exposure.fails else "pass"
        clause, reason = self._clause_and_reason()
        deciding = self.exposure.deciding if self.binds else None
        return RuleCheck(
            rule=self._rule,
            recommendation=RULES[self._rule].name,
            verdict=verdict,
            clause=clause,
            margin_db=deciding.margin_db if deciding else None,
            reason=questions or reason,
            clauses=self.exposure.clauses() if self.binds else (),
        )


def _worst_first(study: _RuleStudy) -> tuple[int, float, bool]:
    """A sort key: by verdict and margin, and then a rule that covers the site before one that does not."""
    return *urgency(study.check.verdict, study.check.margin_db), not study.limits.recommendation


def _shown_ray_deg(exposure: Exposure) -> tuple[float, float] | None:
    """The ray to draw: the one that decides, or for a pass that needs an obstacle, the one over that obstacle."""
    deciding_deg = exposure.deciding.ray_deg if exposure.deciding else None
    ray_deg = deciding_deg or exposure.arc.ray_deg(exposure.arc.nearest)
    if not exposure.fails and exposure.positions:
        most_exposed = min(exposure.positions, key=lambda position: position.open_margin_db)
        if most_exposed.open_margin_db < exposure.limits.raised_toward_positions_db:
            return most_exposed.check.ray_deg or ray_deg
    return ray_deg


def _assumptions(site: Site, rules: Iterable[str], origin: Origin, aim: Aim) -> list[Assumption]:
    return list(dict.fromkeys(item for rule in rules for item in assumptions_of(site, rule, origin, aim)))


def site_assumptions(site: Site, terrain: Terrain, rules: Iterable[str]) -> list[Assumption]:
    """What a check of this site would assume, each listed once, without running the check."""
    origin = site_origin(site, terrain)
    return _assumptions(site, rules, origin, aim_of(site, origin))


def check_site(site: Site, checking: Checking, terrain: Terrain) -> SiteCheck:
    """Check one transmitter under each chosen rule. Its verdict is that of the worst."""
    options = checking.options
    rules = tuple(options.rules)
    origin = site_origin(site, terrain)
    aim = aim_of(site, origin)
    studies = [_RuleStudy(site, rule, origin, aim, checking) for rule in rules]
    worst = min(studies, key=_worst_first)
    binding = [study.exposure for study in studies if study.binds]

    conditions: list[str] = []
    for exposure in binding:
        if not exposure.fails:
            conditions += resting_conditions(exposure, origin, options)
        conditions += exposure.limits.conditions
    assumptions = _assumptions(site, rules, origin, aim)
    toward_positions = next((exposure for exposure in binding if exposure.limits.positions), None)
    if toward_positions and not options.inclination_deg:
        conditions.append(_NO_INCLINATION)
        assumptions.append(Assumption("inclination_deg", 0, "An inclined satellite may come nearer to the beam."))

    deciding = worst.exposure.deciding
    if deciding and deciding.ray_deg:
        beam_elevation_deg = float(worst.exposure.beam.tilt_toward_deg(*deciding.ray_deg))
    else:
        beam_elevation_deg = aim.elevation_deg
    return SiteCheck(
        site_id=site.id,
        recommendation=worst.limits.recommendation,
        verdict=worst.check.verdict,
        clause=worst.check.clause,
        margin_db=worst.check.margin_db,
        reason=unbound_reason(site, rules) if worst.check.verdict == "not_applicable" else worst.check.reason,
        conditions=tuple(conditions),
        assumptions=tuple(assumptions),
        fix=fix_for(binding),
        beam_azimuth_deg=None if site.is_all_round else site.azimuth_deg,
        beam_elevation_deg=beam_elevation_deg,
        arc=worst.exposure.arc_check,
        positions_edition=toward_positions.positions_edition if toward_positions else None,
        positions=tuple(position.check for position in toward_positions.positions) if toward_positions else (),
        rules=tuple(study.check for study in studies),
        site=site,
        worst_ray_deg=_shown_ray_deg(worst.exposure),
    )
