"""What one beam radiates toward all that its limits protect."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

from geoitu.propagation.rays import Origin
from geoitu.propagation.shielding import Shielding
from geoitu.rules.rule import Clause, Limits
from geoitu.studies.check.arc import Arc
from geoitu.studies.check.avoidance import AvoidanceCheck
from geoitu.studies.check.beam import Beam
from geoitu.studies.check.checking import Checking
from geoitu.studies.check.fixes import passing_azimuth_deg, turns_of
from geoitu.studies.check.positions import Position, check_positions
from geoitu.studies.check.results import ClauseCheck, Fix


class Margin(NamedTuple):
    margin_db: float
    clause: Clause
    toward: Literal["positions", "arc", "axis", "avoidance"]
    ray_deg: tuple[float, float] | None
    level: float

    @property
    def fails(self) -> bool:
        return self.margin_db < -1e-9


class Exposure:
    def __init__(self, beam: Beam, limits: Limits, origin: Origin, checking: Checking) -> None:
        self.beam, self.limits, site = beam, limits, beam.site
        buildings = checking.buildings_near(site.lon, site.lat) if limits.credits else ()
        shielding = Shielding(origin, site.frequency_ghz, buildings)
        self.arc = Arc(origin, beam, shielding)
        self.arc_check, self.arc_rests_on_terrain = self.arc.separation_only(), False
        self.positions: list[Position] = []
        self.edition: str | None = None
        self.margins: list[Margin] = []
        if limits.recommendation and (clause := limits.positions):
            self.edition, lons = checking.positions_of(limits.recommendation)
            self.positions = check_positions(
                origin, beam, shielding, checking.options, lons, clause.limit_dbw_mhz, is_credited=bool(limits.credits)
            )
            self.margins += [
                Margin(
                    check.margin_db - clause.raised_db,
                    clause,
                    "positions",
                    check.ray_deg,
                    check.eirp_density_dbw_mhz + clause.raised_db,
                )
                for check, _, _ in self.positions
                if check.margin_db is not None and check.eirp_density_dbw_mhz is not None
            ]
        if limits.arc:
            self.arc_check, worst, self.arc_rests_on_terrain = self.arc.against(limits.arc)
            margin_db, level = self.arc_check.margin_db, self.arc_check.eirp_density_dbw_mhz
            if margin_db is not None and level is not None:
                self.margins.append(Margin(margin_db, limits.arc, "arc", self.arc.ray_deg(worst), level))
        if limits.axis and site.eirp_density_dbw_mhz is not None:
            level = site.eirp_density_dbw_mhz + limits.axis.raised_db
            self.margins.append(Margin(limits.axis.limit_dbw_mhz - level, limits.axis, "axis", None, level))
        self.avoidance = avoidance = AvoidanceCheck(limits.avoidance, beam, self.arc) if limits.avoidance else None
        for own in avoidance.clauses() if avoidance else ():
            named = Clause(own.clause, own.limit, advice=avoidance.advice if avoidance else None)
            self.margins.append(
                Margin(own.margin_db, named, "avoidance", self.arc.ray_deg(self.arc.nearest), own.level)
            )
        self.deciding = min(self.margins, key=lambda margin: round(margin.margin_db, 9), default=None)

    @property
    def fails(self) -> bool:
        return self.deciding is not None and self.deciding.fails

    def fails_raised(self, limits: Limits) -> bool:
        """Under limits that differ from its own only in what power control adds."""
        return any(
            margin.margin_db + margin.clause.raised_db - getattr(limits, margin.toward).raised_db < -1e-9
            for margin in self.margins
        )

    def clauses(self) -> tuple[ClauseCheck, ...]:
        worst = {margin.clause.name: margin for margin in sorted(self.margins, key=lambda margin: -margin.margin_db)}
        return tuple(
            ClauseCheck(
                name, m.level, m.level + m.margin_db, "dBW" if m.toward == "avoidance" else "dB(W/MHz)", m.margin_db
            )
            for name, m in sorted(worst.items())
        )


def fix_for(exposures: Sequence[Exposure]) -> Fix | None:
    """What makes one beam pass under each of these rules."""
    failing = [own.deciding for own in exposures if own.deciding and own.fails]
    if not failing:
        return None
    turns_deg = turns_of(exposures[0].beam.site)
    for own in exposures:
        if any(margin.fails for margin in own.margins if margin.toward == "axis"):
            turns_deg = turns_deg[:0]
        elif own.avoidance:
            turns_deg = turns_deg[own.avoidance.passes_turned(turns_deg)]
    # The bands of the rules that protect positions lie apart, so there is at most one.
    own = next((own for own in exposures if own.limits.positions or own.limits.arc), exposures[0])
    return Fix(
        math.ceil(-100 * min(margin.margin_db for margin in failing) - 1e-7) / 100,
        passing_azimuth_deg(own.beam, own.positions, own.arc, own.limits, turns_deg),
        " ".join(filter(None, (margin.clause.advice for margin in failing))) or None,
    )
