"""What a check finds. Levels are e.i.r.p. densities, and a margin is the limit minus the level."""

from dataclasses import dataclass, field
from typing import Any, Literal

import shapely

from geoitu.stations.assumption import Assumptions, as_text
from geoitu.stations.site import Site

Verdict = Literal["pass", "fail", "unassessed", "not_applicable"]
FIELDS: dict[str, type] = {
    "site_id": str,
    "recommendation": str,
    "verdict": str,
    "clause": str,
    "margin_db": float,
    "arc_separation_deg": float,
    "back_off_db": float,
    "passing_azimuth_deg": float,
    "reason": str,
    "conditions": str,
    "assumptions": str,
    "rules": str,
}


@dataclass(frozen=True)
class PositionCheck:
    """One satellite position in clear sky. The limit includes the credits.

    The direction is that at the strongest refraction. All else is None for a position that is never visible.
    """

    satellite_lon_deg: float
    separation_deg: float | None = None
    eirp_density_dbw_mhz: float | None = None
    gas_credit_db: float | None = None
    diffraction_credit_db: float | None = None
    limit_dbw_mhz: float | None = None
    margin_db: float | None = None
    azimuth_deg: float | None = None
    elevation_deg: float | None = None
    # "terrain", or the building that earns the credit
    shielded_by: str | None = None

    @property
    def ray_deg(self) -> tuple[float, float] | None:
        if self.azimuth_deg is None or self.elevation_deg is None:
            return None
        return self.azimuth_deg, self.elevation_deg


@dataclass(frozen=True)
class ArcCheck:
    """The geostationary arc. `open_separation_deg` also counts directions that terrain hides.

    The limit includes the loss of any terrain that hides the worst direction.
    """

    separation_deg: float | None = None
    open_separation_deg: float | None = None
    satellite_lon_deg: float | None = None
    eirp_density_dbw_mhz: float | None = None
    limit_dbw_mhz: float | None = None
    margin_db: float | None = None


@dataclass(frozen=True)
class Fix:
    """Two ways to make a failing site pass: less power, or another azimuth. `azimuth_deg` is None if none passes."""

    back_off_db: float
    azimuth_deg: float | None
    advice: str | None

    @property
    def text(self) -> str:
        turn = "; no azimuth passes" if self.azimuth_deg is None else f", or turn to azimuth {self.azimuth_deg:.1f}°"
        return f"back off by {self.back_off_db:.2f} dB{turn}. {self.advice or ''}".rstrip()


@dataclass(frozen=True)
class ClauseCheck:
    """A clause at its worst direction, with power control and any credit counted."""

    clause: str
    level: float
    limit: float
    unit: str
    margin_db: float


@dataclass(frozen=True)
class RuleCheck:
    """One rule's own verdict. `rule` is its name as an option."""

    rule: str
    recommendation: str
    verdict: Verdict
    clause: str | None
    margin_db: float | None
    reason: str | None
    clauses: tuple[ClauseCheck, ...]


@dataclass(frozen=True, kw_only=True)
class SiteCheck:
    """One site's verdict, which is the worst of its `rules`. `fix` makes it pass them all.

    `conditions` lists what a licence must require for the verdict to hold. `reason` explains a verdict that has no
    margin, or is "unassessed".
    """

    site_id: str
    recommendation: str | None
    verdict: Verdict
    clause: str | None
    margin_db: float | None
    reason: str | None
    conditions: tuple[str, ...]
    assumptions: Assumptions
    fix: Fix | None
    beam_azimuth_deg: float | None
    beam_elevation_deg: float
    arc: ArcCheck
    positions_edition: str | None
    positions: tuple[PositionCheck, ...]
    rules: tuple[RuleCheck, ...]
    site: Site = field(repr=False)
    # The azimuth and elevation of the ray that decides, or comes nearest to it
    worst_ray_deg: tuple[float, float] | None = field(repr=False)

    @property
    def remark(self) -> str | None:
        """A warning if every listed satellite is below the horizon, as when their longitudes have the wrong sign."""
        if self.positions and all(position.ray_deg is None for position in self.positions):
            return "Every listed satellite is below the horizon here. In a list of positions, west is negative."
        return None

    def row(self) -> dict[str, Any]:
        """As a row of the `checks` layer."""
        return {name: getattr(self, name, None) for name in FIELDS} | {
            "arc_separation_deg": self.arc.separation_deg,
            "back_off_db": self.fix.back_off_db if self.fix else None,
            "passing_azimuth_deg": self.fix.azimuth_deg if self.fix else None,
            "conditions": "\n".join(self.conditions),
            "rules": "\n".join(f"{check.rule}: {check.verdict}" for check in self.rules),
            "assumptions": as_text(self.assumptions),
            "geometry": shapely.Point(self.site.lon, self.site.lat),
        }
