"""What one beam radiates toward all that its limits protect."""

from typing import Literal, NamedTuple

from geoitu.propagation.rays import Origin
from geoitu.propagation.shielding import Shielding
from geoitu.rules.rule import Clause, Limits
from geoitu.studies.check.arc import Arc
from geoitu.studies.check.avoidance import AvoidanceCheck
from geoitu.studies.check.beam import Beam
from geoitu.studies.check.checking import Checking
from geoitu.studies.check.positions import Position, check_positions
from geoitu.studies.check.results import ClauseCheck

# A level that is exactly at its limit passes, whatever the rounding.
_ROUNDING_DB = 1e-9


class Margin(NamedTuple):
    """The limit minus the level, for one clause in one direction. `toward` names the clause's field of `Limits`."""

    margin_db: float
    clause: Clause
    toward: Literal["positions", "arc", "axis", "avoidance"]
    ray_deg: tuple[float, float] | None
    level: float

    @property
    def fails(self) -> bool:
        return self.margin_db < -_ROUNDING_DB

    def as_check(self) -> ClauseCheck:
        unit = "dBW" if self.toward == "avoidance" else "dB(W/MHz)"
        return ClauseCheck(self.clause.name, self.level, self.level + self.margin_db, unit, self.margin_db)


class Exposure:
    """One beam against one rule's limits: its `margins`, of which the least is `deciding`."""

    def __init__(self, beam: Beam, limits: Limits, origin: Origin, checking: Checking) -> None:
        site = beam.site
        buildings = checking.buildings_near(site.lon, site.lat) if limits.credits else ()
        shielding = Shielding(origin, site.frequency_ghz, buildings)
        self.beam = beam
        self.limits = limits
        self.arc = Arc(origin, beam, shielding)
        self.arc_check = self.arc.separation_only()
        self.arc_rests_on_terrain = False
        self.positions: list[Position] = []
        self.positions_edition: str | None = None
        self.avoidance = AvoidanceCheck(limits.avoidance, beam, self.arc) if limits.avoidance else None
        self.margins: list[Margin] = []

        if limits.recommendation and limits.positions:
            self.positions_edition, lons = checking.positions_of(limits.recommendation)
            limit_dbw_mhz = limits.positions.limit_dbw_mhz
            self.positions = check_positions(
                origin, beam, shielding, checking.options, lons, limit_dbw_mhz, is_credited=bool(limits.credits)
            )
            self._add_position_margins(limits.positions)
        if limits.arc:
            self._add_arc_margin(limits.arc)
        if limits.axis and site.eirp_density_dbw_mhz is not None:
            level = site.eirp_density_dbw_mhz + limits.axis.raised_db
            self.margins.append(Margin(limits.axis.limit_dbw_mhz - level, limits.axis, "axis", None, level))
        if self.avoidance:
            self._add_avoidance_margins(self.avoidance)
        self.deciding = min(self.margins, key=lambda margin: round(margin.margin_db, 9), default=None)

    def _add_position_margins(self, clause: Clause) -> None:
        for position in self.positions:
            check = position.check
            if check.margin_db is not None and check.eirp_density_dbw_mhz is not None:
                margin_db = check.margin_db - clause.raised_db
                level = check.eirp_density_dbw_mhz + clause.raised_db
                self.margins.append(Margin(margin_db, clause, "positions", check.ray_deg, level))

    def _add_arc_margin(self, clause: Clause) -> None:
        finding = self.arc.against(clause)
        self.arc_check = check = finding.check
        self.arc_rests_on_terrain = finding.rests_on_terrain
        if check.margin_db is not None and check.eirp_density_dbw_mhz is not None:
            ray_deg = self.arc.ray_deg(finding.worst_direction)
            self.margins.append(Margin(check.margin_db, clause, "arc", ray_deg, check.eirp_density_dbw_mhz))

    def _add_avoidance_margins(self, avoidance: AvoidanceCheck) -> None:
        for check in avoidance.clauses():
            clause = Clause(check.clause, check.limit, advice=avoidance.advice)
            ray_deg = self.arc.ray_deg(self.arc.nearest)
            self.margins.append(Margin(check.margin_db, clause, "avoidance", ray_deg, check.level))

    @property
    def fails(self) -> bool:
        return self.deciding is not None and self.deciding.fails

    def fails_raised(self, limits: Limits) -> bool:
        """Whether it would fail `limits`, which differ from its own only in what power control adds."""
        return any(
            margin.margin_db + margin.clause.raised_db - getattr(limits, margin.toward).raised_db < -_ROUNDING_DB
            for margin in self.margins
        )

    def clauses(self) -> tuple[ClauseCheck, ...]:
        """Each clause at its worst direction, in order of name."""
        worst_last = sorted(self.margins, key=lambda margin: -margin.margin_db)
        worst = {margin.clause.name: margin for margin in worst_last}
        return tuple(worst[name].as_check() for name in sorted(worst))
