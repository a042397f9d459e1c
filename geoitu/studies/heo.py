"""S.1673: the worst that highly elliptical systems do to a geostationary network, step by step."""

import math
from dataclasses import dataclass, field
from typing import Literal, Self

from pydantic import Field, model_validator

from geoitu.itu import antennas, s1673
from geoitu.stations.records import Record, limited

# S.465's side lobes do not depend on the peak gain, once past the main lobe of a dish this large.
_LARGE_DISH_DBI = 50.0


class System(Record):
    """One system's level in `bandwidth_khz`: `pfd_dbw_m2` for a downlink; `power_dbw` or `eirp_dbw` for an uplink."""

    name: str = "system"
    count: int = Field(1, ge=1)
    bandwidth_khz: float = Field(gt=0)
    pfd_dbw_m2: float | None = Field(None, ge=-400, le=0)
    power_dbw: float | None = limited("power_dbw", None)
    eirp_dbw: float | None = Field(None, ge=-200, le=150)
    # The earth station's gain off its axis, or the angle at which S.465 gives it
    separation_deg: float | None = Field(None, ge=1, le=180)
    off_axis_gain_dbi: float | None = Field(None, ge=-60, le=80)


class Network(Record):
    """The geostationary receiver. On an uplink, `gain_dbi` is that toward the interferers; by default the peak."""

    noise_temperature_k: float | None = Field(None, ge=1, le=1e6)
    peak_gain_dbi: float | None = Field(None, ge=0, le=80)
    gain_dbi: float | None = limited("gain_dbi", None)


class HeoScenario(Record):
    title: str = ""
    method: Literal["delta-t", "epfd"]
    direction: Literal["downlink", "uplink"]
    frequency_ghz: float = Field(ge=10, le=30)
    reference_bandwidth_khz: float = Field(40, gt=0)
    gso: Network
    systems: tuple[System, ...] = Field(min_length=1)

    @model_validator(mode="after")
    def _has_what_its_method_needs(self) -> Self:
        is_downlink = self.direction == "downlink"
        if self.method == "delta-t" and self.gso.noise_temperature_k is None:
            raise ValueError("gso.noise_temperature_k is missing")
        needs_peak = self.method == "epfd" or (not is_downlink and self.gso.gain_dbi is None)
        if needs_peak and self.gso.peak_gain_dbi is None:
            raise ValueError("gso.peak_gain_dbi is missing")
        if is_downlink and self.gso.gain_dbi is not None:
            raise ValueError("gso.gain_dbi is for an uplink; on a downlink give each system's off_axis_gain_dbi")
        allowed = ("pfd_dbw_m2",) if is_downlink else ("power_dbw", "eirp_dbw")
        for number, system in enumerate(self.systems, 1):
            levels = [name for name in ("pfd_dbw_m2", "power_dbw", "eirp_dbw") if getattr(system, name) is not None]
            if len(levels) != 1 or levels[0] not in allowed:
                raise ValueError(f"systems.{number} needs {' or '.join(allowed)}, and no other level")
            if system.eirp_dbw is None and system.separation_deg is None and system.off_axis_gain_dbi is None:
                raise ValueError(f"systems.{number} needs separation_deg or off_axis_gain_dbi")
        return self


@dataclass(frozen=True)
class Step:
    """One line of the calculation. `system` is None for a line that concerns all the systems."""

    system: str | None
    name: str
    value: float
    unit: str


@dataclass(frozen=True)
class HeoResult:
    """ΔT/T or the epfd, by the scenario's method; the other is None. The epfd is in the reference bandwidth."""

    delta_t_over_t_percent: float | None
    epfd_dbw_m2: float | None
    reference_bandwidth_khz: float | None
    steps: tuple[Step, ...]
    title: str = field(default="", repr=False, compare=False)


def _system_steps(scenario: HeoScenario, system: System) -> list[Step]:
    """The calculation for one system, line by line. The last line is the level of all its sources together."""
    gso = scenario.gso
    band = f"{system.bandwidth_khz:g} kHz"
    steps = []

    def step(name: str, value: float | None, unit: str) -> float:
        """Record a line, and return its value for the next."""
        assert value is not None
        steps.append(Step(system.name, name, float(value), unit))
        return float(value)

    def off_axis_gain_dbi(peak_dbi: float | None) -> float:
        gain_dbi = system.off_axis_gain_dbi
        if gain_dbi is None:
            angle_deg = step("Separation angle", system.separation_deg, "°")
            gain_dbi = antennas.s465_gain_dbi(angle_deg, peak_dbi or _LARGE_DISH_DBI)
        return step("Earth station's off-axis gain", gain_dbi, "dBi")

    if scenario.direction == "downlink":
        pfd = step("pfd at the ground", system.pfd_dbw_m2, f"dB(W/(m²·{band}))")
        gain_dbi = off_axis_gain_dbi(gso.peak_gain_dbi)
    else:
        eirp = system.eirp_dbw
        if eirp is None:
            eirp = step("Power into the antenna", system.power_dbw, f"dB(W/{band})") + off_axis_gain_dbi(None)
        eirp = step("E.i.r.p. toward the satellite", eirp, f"dB(W/{band})")
        pfd = step("pfd at the satellite (equations 4 and 16)", s1673.uplink_pfd_dbw_m2(eirp), f"dB(W/(m²·{band}))")
        gain_dbi = step(
            "Satellite's gain toward it", gso.peak_gain_dbi if gso.gain_dbi is None else gso.gain_dbi, "dBi"
        )

    if scenario.method == "delta-t":
        area = step("Effective area", s1673.effective_area_db_m2(gain_dbi, scenario.frequency_ghz), "dB(m²)")
        level = step("Interference (equations 1 and 5)", pfd + area, f"dB(W/{band})")
        reference_khz = 0.001
        unit = "dB(W/Hz)"
    else:
        peak_dbi = step("Receiver's peak gain", gso.peak_gain_dbi, "dBi")
        level = step("epfd (equations 14 and 17)", s1673.epfd_dbw_m2(pfd, gain_dbi, peak_dbi), f"dB(W/(m²·{band}))")
        reference_khz = scenario.reference_bandwidth_khz
        unit = f"dB(W/(m²·{reference_khz:g} kHz))"
    level = step("From one source", level + 10 * math.log10(reference_khz / system.bandwidth_khz), unit)
    step(f"From {system.count} at once", s1673.power_sum_db(level, system.count), unit)
    return steps


def heo_interference(scenario: HeoScenario) -> HeoResult:
    """ΔT/T by S.1673 Annex 1, or the epfd by Annex 2, summed over the scenario's systems.

    Parameters
    ----------
    scenario
        As `read_heo_scenario` returns.
    """
    by_system = [_system_steps(scenario, system) for system in scenario.systems]
    total_db = float(s1673.power_sum_db([steps[-1].value for steps in by_system]))
    steps = [step for system_steps in by_system for step in system_steps]
    steps.append(Step(None, "From all systems", total_db, steps[-1].unit))
    if scenario.method == "epfd":
        return HeoResult(None, total_db, scenario.reference_bandwidth_khz, tuple(steps))
    assert scenario.gso.noise_temperature_k is not None
    noise_dbw_hz = float(s1673.noise_dbw_hz(scenario.gso.noise_temperature_k))
    percent = float(s1673.delta_t_over_t_percent(total_db, noise_dbw_hz))
    steps.append(
        Step(None, f"Noise at {scenario.gso.noise_temperature_k:g} K (equations 2 and 6)", noise_dbw_hz, "dB(W/Hz)")
    )
    steps += [Step(None, "I0/N0", total_db - noise_dbw_hz, "dB"), Step(None, "ΔT/T", percent, "%")]
    return HeoResult(percent, None, None, tuple(steps))
