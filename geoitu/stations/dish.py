"""An earth station's antenna, which is round: its gain depends only on the angle from its axis."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from geoitu._arrays import Array, Numbers
from geoitu.itu import antennas
from geoitu.stations.assumption import Assumption
from geoitu.stations.pattern_table import PatternTable
from geoitu.stations.presets import squeezed
from geoitu.stations.site import Site
from geoitu.stations.terminal import Terminal

_NAMES = {"s465": r"s465\d?", "s580": r"s580\d?", "25.209": r"(47)?(cfr|fcc)?25209", "f699": r"f(699|1245)\d?"}
_ANGLES_DEG = np.linspace(0, 180, 18_001)


def envelope_name(text: str) -> str | None:
    """The reference envelope that a cell names, in whatever spelling."""
    return next((name for name, form in _NAMES.items() if re.fullmatch(f"(rec)?(itur)?{form}", squeezed(text))), None)


@lru_cache(maxsize=64)
def _falling_db(table: PatternTable) -> Array:
    """A table's highest relative gain at or beyond each of `_ANGLES_DEG`, to the right, left, above or below.

    Any of these may face the victim, since a dish turns about its axis as it follows the arc.
    """
    sides = ((1, 0), (-1, 0), (0, 1), (0, -1))
    cuts_db = [table.relative_db(right * _ANGLES_DEG, up * _ANGLES_DEG, 0.0) for right, up in sides]
    highest_db = np.max(cuts_db, axis=0)
    return np.asarray(np.maximum.accumulate(highest_db[::-1])[::-1])


@dataclass(frozen=True)
class Envelope:
    """A reference envelope by its name, or a maker's table."""

    shape: str | PatternTable
    frequency_ghz: float

    def gain_dbi(self, off_axis_deg: Numbers, peak_dbi: float) -> Numbers:
        if isinstance(self.shape, PatternTable):
            return peak_dbi + np.interp(off_axis_deg, _ANGLES_DEG, _falling_db(self.shape))
        if self.shape == "25.209":
            return antennas.cfr25209_gain_dbi(off_axis_deg, peak_dbi, self.frequency_ghz)
        if self.shape == "f699":
            return antennas.f699_gain_dbi(off_axis_deg, peak_dbi, min(max(self.frequency_ghz, 1), 86))
        if self.shape == "s580":
            return antennas.s580_gain_dbi(off_axis_deg, peak_dbi)
        return antennas.s465_gain_dbi(off_axis_deg, peak_dbi)


class Dish(Terminal):
    """A terminal with an envelope of its own."""

    envelope: Envelope

    @property
    def horizon_gain_dbi(self) -> float:
        return float(self.envelope.gain_dbi(180.0, self.gain_dbi)) if self.back_lobe_dbi is None else self.back_lobe_dbi

    def off_axis_gain_dbi(self, off_axis_deg: Numbers) -> Numbers:
        return np.maximum(self.envelope.gain_dbi(off_axis_deg, self.gain_dbi), self.horizon_gain_dbi)


def envelope_of(site: Site) -> Envelope | None:
    """The side-lobe envelope that a station's row gives. None if it gives none that is valid at its frequency."""
    if (table := site.pattern_table) is not None:
        low_ghz, high_ghz = table.band_ghz or (0, np.inf)
        return Envelope(table, 0.0) if low_ghz <= site.frequency_ghz <= high_ghz else None
    name = envelope_name(site.pattern) if "pattern" in (site.given or ()) else None
    return Envelope(name, site.frequency_ghz) if name else None


def antenna_of(site: Site, gain_dbi: float, back_lobe_dbi: float | None = None) -> Terminal:
    """A station's antenna, as a `Terminal` that has its gains but no power or bandwidth."""
    if envelope := envelope_of(site):
        return Dish.model_construct(gain_dbi=gain_dbi, back_lobe_dbi=back_lobe_dbi, envelope=envelope)
    return Terminal.model_construct(gain_dbi=gain_dbi, back_lobe_dbi=back_lobe_dbi)


def of_envelope(site: Site) -> Iterator[Assumption]:
    """The assumption of S.465's side lobes, for a station whose row gives no usable envelope."""
    if envelope_of(site) is None:
        is_given = "pattern" in (site.given or ())
        cause = f"The one given is not known, or not for {site.frequency_ghz:g} GHz" if is_given else "Not given"
        yield Assumption("pattern", "s465", f"{cause}, so the earth station has S.465's side lobes.", is_own=is_given)
