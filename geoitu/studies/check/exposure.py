"""What one beam radiates toward all that its limits protect."""

import math
from typing import Literal, NamedTuple

from geoitu.propagation.rays import Origin
from geoitu.propagation.shielding import Shielding
from geoitu.rules.rule import Clause, Limits
from geoitu.studies.check.arc import Arc
from geoitu.studies.check.beam import Beam
from geoitu.studies.check.checking import Checking
from geoitu.studies.check.fixes import passing_azimuth_deg
from geoitu.studies.check.positions import Position, check_positions
from geoitu.studies.check.results import Fix


class Margin(NamedTuple):
    margin_db: float
    clause: Clause
    toward: Literal["positions", "arc", "axis"]
    ray_deg: tuple[float, float] | None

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
                Margin(check.margin_db - clause.raised_db, clause, "positions", check.ray_deg)
                for check, _, _ in self.positions
                if check.margin_db is not None
            ]
        if limits.arc:
            self.arc_check, worst, self.arc_rests_on_terrain = self.arc.against(limits.arc)
            if self.arc_check.margin_db is not None:
                self.margins.append(Margin(self.arc_check.margin_db, limits.arc, "arc", self.arc.ray_deg(worst)))
        if limits.axis and site.eirp_density_dbw_mhz is not None:
            margin_db = limits.axis.limit_dbw_mhz - site.eirp_density_dbw_mhz - limits.axis.raised_db
            self.margins.append(Margin(margin_db, limits.axis, "axis", None))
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

    def fix(self) -> Fix | None:
        if self.deciding is None or not self.fails:
            return None
        can_turn = not any(margin.fails for margin in self.margins if margin.toward == "axis")
        azimuth_deg = passing_azimuth_deg(self.beam, self.positions, self.arc, self.limits) if can_turn else None
        return Fix(math.ceil(-100 * self.deciding.margin_db - 1e-7) / 100, azimuth_deg, self.deciding.clause.advice)
