"""A satellite terminal or a fixed transmitter, which may stand anywhere."""

import math
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from geoitu._arrays import Numbers
from geoitu.errors import InputError, choices_hint
from geoitu.itu import antennas
from geoitu.stations.presets import TERMINALS, as_listed
from geoitu.stations.records import Record, limited


class Terminal(Record):
    """`power_dbw` enters the antenna. Without `back_lobe_dbi`, F.699's back lobe for the gain applies.

    It is a fixed transmitter if it is `aimed` at each site, or if its beam has an `azimuth_deg`.
    """

    name: str = Field(min_length=1)
    power_dbw: float = limited("power_dbw")
    bandwidth_mhz: float = limited("bandwidth_mhz")
    gain_dbi: float = limited("gain_dbi")
    back_lobe_dbi: float | None = limited("back_lobe_dbi", None)

    aimed: bool | None = None
    azimuth_deg: float | None = limited("azimuth_deg", None)

    @model_validator(mode="after")
    def _one_pointing(self) -> Self:
        if self.aimed and self.azimuth_deg is not None:
            raise ValueError("give aimed or azimuth_deg, not both")
        return self

    @property
    def is_fixed(self) -> bool:
        return bool(self.aimed) or self.azimuth_deg is not None

    @property
    def horizon_gain_dbi(self) -> float:
        """The gain toward a receiver when the pointing is not known (SF.1719 §4.1.1)."""
        if self.aimed:
            return self.gain_dbi
        if self.back_lobe_dbi is not None:
            return self.back_lobe_dbi
        return float(antennas.f699_gain_dbi(180, self.gain_dbi, frequency_ghz=28))

    def off_axis_gain_dbi(self, off_axis_deg: Numbers) -> Numbers:
        """S.465, or F.699 for a fixed transmitter, and never less than the back lobe."""
        if self.azimuth_deg is not None:
            return np.maximum(antennas.f699_gain_dbi(off_axis_deg, self.gain_dbi, 28), self.horizon_gain_dbi)
        return np.maximum(antennas.s465_gain_dbi(off_axis_deg, self.gain_dbi), self.horizon_gain_dbi)


def as_terminal(terminal: str | Terminal) -> Terminal:
    """Look up a preset of SF.1719 Table 2 by name. A Terminal is returned as it is."""
    if isinstance(terminal, Terminal):
        return terminal
    name = as_listed(str(terminal).strip().lower(), TERMINALS)
    if name not in TERMINALS:
        raise InputError(f"unknown terminal {terminal!r}: {choices_hint(name, TERMINALS)}")
    preset = TERMINALS[name]
    power_dbw = preset.eirp_density_dbw_hz + 10 * math.log10(preset.bandwidth_mhz * 1e6) - preset.gain_dbi
    return Terminal(
        name=name,
        power_dbw=power_dbw if preset.power_dbw is None else preset.power_dbw,
        bandwidth_mhz=preset.bandwidth_mhz,
        gain_dbi=preset.gain_dbi,
        back_lobe_dbi=preset.back_lobe_dbi,
    )
