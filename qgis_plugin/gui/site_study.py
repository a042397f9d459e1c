"""The engine calls behind the Site tab, and their results in words. They run in the background."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from qgis.core import QgsPointXY

from ..common.rows import write_rows
from ..engine.client import EngineError
from .picked import VERDICTS, Picked, Understood, understand
from .runner import Calls
from .words import assumed_lines, reword

RULES = {
    "F.1249 and F.1247": "f1249,f1247",
    "Also SF.406": "f1249,f1247,sf406",
    "Also 47 CFR 101.145": "f1249,f1247,fcc",
}
_WORDS = {"antenna_height_m": "height", "frequency_ghz": "frequency"}
_NEEDS = {
    "an e.i.r.p. density": ("eirp_density_dbw_mhz", "eirp_dbw"),
    "a gain": ("gain_dbi", "beamwidth_deg"),
    "an azimuth": ("azimuth_deg", "pattern"),
}


@dataclass(frozen=True)
class Site:
    row: dict[str, Any]  # A row of a register.
    satellite_lon_deg: float
    terrain: list[str]

    def options(self) -> list[Any]:
        row = self.row
        options = [*self.terrain, "--lat", row["lat"], "--lon", row["lon"], "--height", row["antenna_height_m"]]
        if row.get("ground_elevation_m") is not None:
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


class Studied(NamedTuple):
    """`row` is the site that the ray is of: at a mast, its worst transmitter. It is `lacking` those columns."""

    row: dict[str, Any]
    sections: list[Section]
    lacking: list[str]


def study_site(calls: Calls, asked: Site, picked: Picked | None, rules: str) -> Studied:
    """`asked` has the values of the boxes, which on a feature stand in for no more than a height or a frequency."""
    if picked is None:
        found, patterns = Understood([asked.row], [], []), []
    else:
        found, patterns = understand(calls, picked, {name: asked.row[name] for name in _WORDS}), picked.patterns
    lacking = [name for name in found.borrowed if not (picked and name in picked.edits)]
    words = " or ".join(_WORDS[name] for name in lacking)
    if found.is_partial:
        checks = {}
    elif lacking:
        checks = {found.sites[0]["id"]: _unchecked(f"The layer gives no {words}. Type it in its box.")}
    else:
        checks = _checks(calls, found.sites, [*asked.terrain, *patterns, f"--rules={rules}"])
    shown = (picked and picked.shown) or next(iter(checks), None)
    row = next((row for row in found.sites if row["id"] == shown), found.sites[0])
    site = replace(asked, row=row)
    sections = [step(calls, site) for step in (_ray, _skyline)]
    for name, check in checks.items():
        sections.append(replace(check, title=f"Transmitter{f' {name}' * (len(found.sites) > 1)}: {check.title}"))
    if found.faults:
        sections.append(Section(f"{'Others' if checks else 'Transmitter'}: not checked", "\n".join(found.faults)))
    if lacking:
        taken = f"{row['antenna_height_m']:g} m and {row['frequency_ghz']:g} GHz"
        sections.append(Section(f"The layer gives no {words}, so the ray is for {taken}", ""))
    sections.append(_loss(calls, site))
    if calls.warnings:
        sections.append(Section("Warnings", "\n".join(map(reword, calls.warnings)), is_verdict=False))
    return Studied(row, sections, lacking)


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


def _unchecked(why: str) -> Section:
    return Section("not checked", why)


def _check(calls: Calls, row: dict[str, Any], options: list[str]) -> tuple[tuple[int, float], Section]:
    """With its rank among the others."""
    undecided = VERDICTS.index("unassessed"), math.inf
    if missing := [words for words, names in _NEEDS.items() if all(row.get(name) in (None, "f699") for name in names)]:
        return undecided, _unchecked(f"The check needs {' and '.join(missing)}.")
    try:
        (result,) = calls.run("check", write_rows(calls.folder / "site", [row]), *options)["sites"]
    except EngineError as error:  # A bad transmitter column takes nothing from the ray and the skyline.
        return undecided, _unchecked(str(error))
    rank = VERDICTS.index(result["verdict"]), result["margin_db"] or 0
    return rank, Section(result["verdict"].replace("_", " "), _describe_verdict(result))


def _checks(calls: Calls, rows: list[dict[str, Any]], options: list[str]) -> dict[str, Section]:
    """By id, worst first. Each title is a verdict."""
    if not (senders := [row for row in rows if row.get("role") != "rx"]):
        return {rows[0]["id"]: _unchecked("It only receives.")}
    ranked = sorted(((*_check(calls, row, options), row["id"]) for row in senders), key=lambda own: own[0])
    return {name: replace(own, text=f"{name}: " * (len(rows) > 1) + own.text) for _, own, name in ranked}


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
