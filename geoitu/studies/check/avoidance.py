"""A beam's total e.i.r.p. against its separation from the arc. Terrain that hides the arc earns nothing."""

import math
from collections.abc import Iterator

import numpy as np

from geoitu._arrays import Array, Numbers
from geoitu.itu import antennas, f1249
from geoitu.rules.rule import Avoidance
from geoitu.stations.site import WIDE_DEG, Site
from geoitu.studies.check.arc import Arc
from geoitu.studies.check.beam import Beam, part_of
from geoitu.studies.check.results import ClauseCheck

# A beam whose edge is further than this in azimuth from a part of the arc is clear of it under any rule.
_SURELY_CLEAR_DEG = 10


def _half_width_deg(site: Site) -> float:
    """Half the width across which a sector has its whole e.i.r.p.; 0 for a narrow beam."""
    width_deg = site.beamwidth_deg or 0
    return width_deg / 2 if site.pattern == "sector" or width_deg >= WIDE_DEG else 0


def _in_dbw(clause: str, level_dbw: float, limit_dbw: float) -> ClauseCheck:
    return ClauseCheck(clause, level_dbw, limit_dbw, "dBW", margin_db=limit_dbw - level_dbw)


class AvoidanceCheck:
    """One beam under a rule of orbit avoidance. Its e.i.r.p. includes the whole range of power control."""

    def __init__(self, avoidance: Avoidance, beam: Beam, arc: Arc) -> None:
        site = beam.site
        self._rule = avoidance
        self._beam = beam
        self._arc = arc
        self._half_width_deg = _half_width_deg(site)
        self.eirp_dbw = (math.inf if site.total_eirp_dbw is None else site.total_eirp_dbw) + (site.atpc_range_db or 0)
        from_axis_deg = arc.separation_only().separation_deg
        if from_axis_deg is None:
            self.separation_deg = math.inf
        elif self._half_width_deg and not site.is_all_round:
            self.separation_deg = float(np.min(self._separations_deg(np.zeros(1), arc.seen)))
        else:
            self.separation_deg = from_axis_deg
        self._is_too_near = self.separation_deg < avoidance.least_deg and self.eirp_dbw > avoidance.above_dbw

    def clauses(self) -> Iterator[ClauseCheck]:
        """Check the beam against each limit that applies at its separation."""
        rule = self._rule
        limit_dbw = float(rule.limit_dbw(self.separation_deg))
        if limit_dbw < rule.most_dbw:
            yield _in_dbw(rule.clause, self.eirp_dbw, limit_dbw)
        if rule.most_dbw < math.inf:
            yield _in_dbw("e.i.r.p.", self.eirp_dbw, rule.most_dbw)
        gain_dbi = self._beam.site.gain_dbi
        if rule.most_input_dbw < math.inf and gain_dbi is not None:
            yield _in_dbw("antenna input", self.eirp_dbw - gain_dbi, rule.most_input_dbw)

    @property
    def advice(self) -> str | None:
        """For a beam too near the arc, whether its e.i.r.p. is within what a waiver may allow."""
        rule = self._rule
        if not self._is_too_near or not rule.fallback or rule.fallback_passes:
            return None
        ceiling_dbw = float(rule.fallback(self.separation_deg))
        verb = "exceeds" if self.eirp_dbw > ceiling_dbw else "is within"
        return (
            f"At {self.separation_deg:.2f}° from the arc, it {verb} the {ceiling_dbw:.1f} dBW that a waiver may allow."
        )

    def conditions(self) -> Iterator[str]:
        """The condition on which a beam too near the arc may still pass."""
        if self._is_too_near:
            yield (
                f"The beam is {self.separation_deg:.2f}° from the arc. The fallback of SF.406 holds only where"
                f" keeping {self._rule.least_deg:g}° away is not practicable."
            )

    def _separations_deg(self, turns_deg: Array, seen: f1249.Sighting) -> Numbers:
        """For each turn of the beam, the least angle from its edge to these points of the arc, at the worst tilt."""
        aside_deg = seen.azimuth_deg - (self._beam.site.azimuth_deg or 0.0) - turns_deg[:, None]
        aside_deg = np.maximum(np.abs(antennas.wrapped_deg(aside_deg)) - self._half_width_deg, 0)
        tilts_deg = self._beam.tilts_deg
        tilt_deg = antennas.nearest_tilt_deg(aside_deg, seen.nearest_deg(tilts_deg[1]), tilts_deg)
        return np.min(antennas.off_axis_deg(aside_deg, seen.nearest_deg(tilt_deg), 0.0, tilt_deg), axis=1, initial=180)

    def passes_turned(self, turns_deg: Array) -> Array:
        """Whether the site would pass with its beam turned clockwise by each of these angles."""
        rule = self._rule
        fails_at_any_azimuth = any(check.margin_db < 0 and check.clause != rule.clause for check in self.clauses())
        if fails_at_any_azimuth:
            return np.zeros(len(turns_deg), dtype=bool)

        # Only the part of the arc near the beam's elevation matters, and only a beam turned toward it can fail.
        arc = self._arc.seen
        low_deg, high_deg = self._beam.tilts_deg
        reach_deg = 2 * rule.least_deg
        near_arc = part_of(arc, (arc.lowest_deg < high_deg + reach_deg) & (arc.highest_deg > low_deg - reach_deg))
        bearings_deg = np.unique(np.round(near_arc.azimuth_deg))
        apart_deg = antennas.wrapped_deg((self._beam.site.azimuth_deg or 0.0) + turns_deg[:, None] - bearings_deg)
        may_fail = (np.abs(apart_deg) < _SURELY_CLEAR_DEG + self._half_width_deg).any(axis=1)

        passes = np.ones(len(turns_deg), dtype=bool)
        passes[may_fail] = rule.limit_dbw(self._separations_deg(turns_deg[may_fail], near_arc)) >= self.eirp_dbw
        return passes
