"""A beam's total e.i.r.p. against its separation from the arc. Terrain that hides the arc earns nothing."""

import math
from collections.abc import Iterator

import numpy as np

from geoitu._arrays import Array, Numbers
from geoitu.itu import antennas, f1249
from geoitu.rules.rule import Avoidance
from geoitu.stations.site import WIDE_DEG
from geoitu.studies.check.arc import Arc
from geoitu.studies.check.beam import Beam, part_of
from geoitu.studies.check.results import ClauseCheck


class AvoidanceCheck:
    def __init__(self, avoidance: Avoidance, beam: Beam, arc: Arc) -> None:
        self._rule, self._beam, self._arc, site = avoidance, beam, arc, beam.site
        self.eirp_dbw = (math.inf if site.total_eirp_dbw is None else site.total_eirp_dbw) + (site.atpc_range_db or 0)
        found_deg = arc.separation_only().separation_deg
        self.separation_deg = math.inf if found_deg is None else found_deg
        # A sector has its whole e.i.r.p. across its width.
        self._half_deg = (
            (site.beamwidth_deg or 0) / 2 if site.pattern == "sector" or (site.beamwidth_deg or 0) >= WIDE_DEG else 0
        )
        if self._half_deg and found_deg is not None and not site.is_all_round:
            self.separation_deg = float(np.min(self._separations_deg(np.zeros(1), arc.seen)))
        self.is_near = self.separation_deg < avoidance.least_deg and self.eirp_dbw > avoidance.above_dbw

    def clauses(self) -> Iterator[ClauseCheck]:
        """Those that limit it at its separation."""
        rule, gain_dbi = self._rule, self._beam.site.gain_dbi
        if (limit_dbw := float(rule.limit_dbw(self.separation_deg))) < rule.most_dbw:
            yield ClauseCheck(rule.clause, self.eirp_dbw, limit_dbw, "dBW", limit_dbw - self.eirp_dbw)
        if rule.most_dbw < math.inf:
            yield ClauseCheck("e.i.r.p.", self.eirp_dbw, rule.most_dbw, "dBW", rule.most_dbw - self.eirp_dbw)
        if rule.most_input_dbw < math.inf and gain_dbi is not None:
            input_dbw = self.eirp_dbw - gain_dbi
            yield ClauseCheck("antenna input", input_dbw, rule.most_input_dbw, "dBW", rule.most_input_dbw - input_dbw)

    @property
    def advice(self) -> str | None:
        rule = self._rule
        if not self.is_near or not rule.fallback or rule.fallback_passes:
            return None
        ceiling_dbw = float(rule.fallback(self.separation_deg))
        verb = "exceeds" if self.eirp_dbw > ceiling_dbw else "is within"
        return (
            f"At {self.separation_deg:.2f}° from the arc, it {verb} the {ceiling_dbw:.1f} dBW that a waiver may allow."
        )

    def conditions(self) -> Iterator[str]:
        if self.is_near:
            yield (
                f"The beam is {self.separation_deg:.2f}° from the arc. The fallback of SF.406 holds only where"
                f" keeping {self._rule.least_deg:g}° away is not practicable."
            )

    def _separations_deg(self, turns_deg: Array, seen: f1249.Sighting) -> Numbers:
        aside_deg = seen.azimuth_deg - (self._beam.site.azimuth_deg or 0.0) - turns_deg[:, None]
        aside_deg = np.maximum(np.abs(antennas.wrapped_deg(aside_deg)) - self._half_deg, 0)
        tilts_deg = self._beam.tilts_deg
        tilt_deg = antennas.nearest_tilt_deg(aside_deg, seen.nearest_deg(tilts_deg[1]), tilts_deg)
        return np.min(antennas.off_axis_deg(aside_deg, seen.nearest_deg(tilt_deg), 0.0, tilt_deg), axis=1, initial=180)

    def passes_turned(self, turns_deg: Array) -> Array:
        """With the beam turned clockwise by each of these."""
        if any(own.margin_db < 0 and own.clause != self._rule.clause for own in self.clauses()):
            return np.zeros(len(turns_deg), dtype=bool)
        seen, (low_deg, high_deg), least_deg = self._arc.seen, self._beam.tilts_deg, self._rule.least_deg
        is_near = (seen.lowest_deg < high_deg + 2 * least_deg) & (seen.highest_deg > low_deg - 2 * least_deg)
        seen = part_of(seen, is_near)
        # Only a beam turned to that part of the arc can fail.
        bearings_deg = np.unique(np.round(seen.azimuth_deg))
        apart_deg = antennas.wrapped_deg((self._beam.site.azimuth_deg or 0.0) + turns_deg[:, None] - bearings_deg)
        is_asked, passes = (np.abs(apart_deg) < 10 + self._half_deg).any(axis=1), np.ones(len(turns_deg), dtype=bool)
        passes[is_asked] = self._rule.limit_dbw(self._separations_deg(turns_deg[is_asked], seen)) >= self.eirp_dbw
        return passes
