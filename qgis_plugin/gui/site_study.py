"""The engine calls behind the Site tab, and their results in words. They run in the background."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from qgis.core import QgsPointXY

from ..common.layers import write_rows
from ..engine.client import EngineError
from .runner import Calls
from .words import assumed_lines, reword


@dataclass(frozen=True)
class Site:
    row: dict[str, Any]  # A row of a register.
    satellite_lon_deg: float
    terrain: list[str]

    def options(self) -> list[Any]:
        row = self.row
        options = [*self.terrain, "--lat", row["lat"], "--lon", row["lon"], "--height", row["antenna_height_m"]]
        if "ground_elevation_m" in row:
            options += ["--ground-elevation", row["ground_elevation_m"]]
        return options

    def aim(self) -> list[Any]:
        return ["--frequency", self.row["frequency_ghz"], "--satellite", self.satellite_lon_deg]


@dataclass(frozen=True)
class Section:
    """One block of the view."""

    title: str
    text: str
    png: bytes | None = None
    obstacle: QgsPointXY | None = None
    is_verdict: bool = True  # Whether the title heads the view.


def study_site(calls: Calls, site: Site) -> list[Section]:
    """To show something more, add a function that returns a section to this list."""
    sections = [step(calls, site) for step in (_ray, _skyline, _check, _loss)]
    if calls.warnings:
        sections.append(Section("Warnings", "\n".join(map(reword, calls.warnings)), is_verdict=False))
    return sections


def _ray(calls: Calls, site: Site) -> Section:
    plot = calls.folder / "ray.png"
    ray = calls.run("clearance", *site.options(), *site.aim(), "--plot", plot)
    lines = [f"Azimuth {ray['azimuth_deg']:.1f}°, elevation {ray['elevation_deg']:.1f}°."]
    obstacle, point = ray["obstacle"], None
    if obstacle is not None and not ray["below_horizon"]:
        point = QgsPointXY(obstacle["lon"], obstacle["lat"])
        side = "above" if obstacle["clearance_m"] < 0 else "under"
        lines.append(
            f"The worst obstacle (◆) is {obstacle['distance_km']:.2f} km away and {abs(obstacle['clearance_m']):.0f} m "
            f"{side} the ray: {ray['diffraction_loss_db']:.1f} dB of loss."
        )
    title = f"Ray toward {site.satellite_lon_deg:g}°: {ray['status']}" + ", below the horizon" * ray["below_horizon"]
    return Section(title, "\n".join([" ".join(lines + ray["notes"]), *assumed_lines(ray)]), plot.read_bytes(), point)


def _loss(calls: Calls, site: Site) -> Section:
    loss = calls.run("loss", *site.options(), *site.aim())
    terms = ("free_space", "gas", "beam_spreading", "scintillation", "diffraction")
    items = [f"{term.replace('_', ' ')} {loss[term + '_db']:.1f}" for term in terms if loss[term + "_db"] is not None]
    total = "none" if loss["total_db"] is None else f"{loss['total_db']:.1f} dB"
    return Section(
        f"Median loss: {total}", "\n".join([f"In dB: {', '.join(items)}.", *loss["notes"]]), is_verdict=False
    )


def _skyline(calls: Calls, site: Site) -> Section:
    plot = calls.folder / "skyline.png"
    calls.run("horizon", *site.options(), "--plot", plot)
    return Section("Skyline and geostationary arc", "", plot.read_bytes(), is_verdict=False)


def _check(calls: Calls, site: Site) -> Section:
    needs = {
        "an e.i.r.p. density": ["eirp_density_dbw_mhz"],
        "a gain": ["gain_dbi", "beamwidth_deg", "receiver"],
        "an azimuth": ["azimuth_deg", "far_lat", "pattern"],
    }
    missing = [words for words, columns in needs.items() if not any(column in site.row for column in columns)]
    if missing:
        return Section("Transmitter: not checked", f"The check needs {' and '.join(missing)}.")
    register = calls.folder / "site.csv"
    write_rows(register, [site.row])
    try:
        (result,) = calls.run("check", register, *site.terrain)["sites"]
    except EngineError as error:  # A bad transmitter column takes nothing from the ray and the skyline.
        return Section("Transmitter: not checked", str(error))
    return Section(f"Transmitter: {result['verdict'].replace('_', ' ')}", _describe_verdict(result))


def _describe_verdict(result: dict[str, Any]) -> str:
    lines = []
    if result["margin_db"] is not None:
        lines.append(f"{result['recommendation']} {result['clause']}: margin {result['margin_db']:+.1f} dB.")
    fix = result["fix"] or {}
    if fix.get("back_off_db") is not None:
        turn = "" if fix["azimuth_deg"] is None else f", or turn to azimuth {fix['azimuth_deg']:.1f}°"
        lines.append(f"Back off by {fix['back_off_db']:.2f} dB{turn}.")
    lines += [fix.get("advice", ""), result["reason"], *(f"• {condition}" for condition in result["conditions"])]
    return "\n".join(line for line in [*lines, *assumed_lines(result)] if line)
