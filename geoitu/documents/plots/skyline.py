"""A skyline with the geostationary arc across it."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from geoitu._arrays import Numbers
from geoitu.documents import colours
from geoitu.documents.plots.figure import legend_below
from geoitu.studies.check.results import SiteCheck
from geoitu.studies.horizon import Horizon

_COMPASS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")
_ARC_STYLES = {
    True: ("Geostationary arc", colours.BLUE, "-"),
    False: ("Hidden", colours.VERMILION, "--"),
    None: ("Unassessed", colours.GREY, ":"),
}


def fill_skyline(axes: Axes, x: Any, low_deg: float, skyline_deg: Any, is_open: Any, label: str) -> None:
    axes.fill_between(x, low_deg, skyline_deg, fc=colours.GROUND, ec=colours.GROUND_EDGE, lw=0.7, label=label)
    if is_open.any():
        top_deg = skyline_deg + 0.7
        axes.fill_between(
            x, skyline_deg, top_deg, where=is_open, fc="none", ec="0.5", hatch="////", lw=0, label="May be higher"
        )


def stretch_low_sky(axes: Axes, low_deg: float, high_deg: float) -> None:
    """Show all between these elevations, with most room near the horizon, where things are decided."""
    axes.set_yscale("function", functions=(lambda deg: np.arcsinh(deg / 4), lambda y: 4 * np.sinh(y)))
    axes.set_yticks([-40, -20, -10, -5, -2, 0, 2, 5, 10, 20, 40, 60, 90])
    axes.set_ylim(low_deg, 1.4 * high_deg)


def longitude_text(lon_deg: float) -> str:
    return f"{abs(lon_deg):g}°{'W' if lon_deg < 0 else 'E'}"


def draw_skyline(axes: Axes, horizon: Horizon, check: SiteCheck | None = None) -> None:
    """The equator lies in the middle."""
    left_deg = 0 if horizon.lat >= 0 else -180

    def across(azimuth_deg: Numbers) -> Numbers:
        return (np.asarray(azimuth_deg) - left_deg) % 360 + left_deg

    points = sorted(horizon.horizon, key=lambda point: across(point.azimuth_deg))
    x = np.append(across([p.azimuth_deg for p in points]), across(points[0].azimuth_deg) + 360)
    skyline_deg = np.array([p.elevation_deg for p in [*points, points[0]]], dtype=float)
    incomplete = np.array([not p.complete for p in [*points, points[0]]])
    beam_deg = check.beam_elevation_deg if check else 0.0
    low_deg = min(max(skyline_deg.min(initial=0), -10), beam_deg) - 1
    high_deg = max(skyline_deg.max(initial=5), beam_deg, *(p.elevation_deg for p in horizon.arc))

    stretch_low_sky(axes, low_deg, high_deg)
    fill_skyline(axes, x, low_deg, skyline_deg, incomplete, "Ground")
    arc_x, arc_deg = across([p.azimuth_deg for p in horizon.arc]), np.array([p.elevation_deg for p in horizon.arc])
    for state, (label, colour, dashes) in _ARC_STYLES.items():
        own = np.array([p.visible is state for p in horizon.arc], dtype=bool)
        if own.any():
            joined = own | np.append(False, own[:-1])
            axes.plot(arc_x, np.where(joined, arc_deg, np.nan), dashes, color=colour, lw=1.4, label=label)

    marks = [
        (p.satellite_lon_deg, p.azimuth_deg, p.elevation_deg) for p in horizon.arc if p.satellite_lon_deg % 20 == 0
    ]
    if check and check.positions:
        marks = [
            (p.satellite_lon_deg, p.azimuth_deg, p.elevation_deg)
            for p in check.positions
            if p.azimuth_deg is not None and p.elevation_deg is not None
        ]
    label_x = -np.inf
    marks = sorted((float(across(azimuth)), elevation, lon) for lon, azimuth, elevation in marks if elevation > low_deg)
    for mark_x, elevation_deg, lon in marks:
        if mark_x - label_x > 9:
            side, label_x = (-1 if mark_x < left_deg + 180 else 1), mark_x
            align = "right" if side < 0 else "left"
            axes.annotate(
                longitude_text(lon),
                (mark_x, elevation_deg),
                xytext=(3 * side, 4),
                textcoords="offset points",
                ha=align,
                size=7,
            )
    mark_label = "Relay satellite" if check and check.positions else None
    axes.plot([mark[0] for mark in marks], [mark[1] for mark in marks], "o", color="black", ms=3, label=mark_label)
    if check and check.beam_azimuth_deg is not None:
        axes.plot(
            across(check.beam_azimuth_deg), beam_deg, "o", mfc="none", mec=colours.ORANGE, mew=2, ms=10, label="Beam"
        )

    ticks_deg = range(left_deg, left_deg + 361, 45)
    axes.set_xticks(ticks_deg, [f"{tick % 360}°\n{_COMPASS[tick % 360 // 45]}" for tick in ticks_deg])
    axes.set(xlim=(left_deg, left_deg + 360), ylabel="Apparent elevation (°)")
    axes.set_title(f"Radio horizon at {horizon.lat:.5f}, {horizon.lon:.5f}, {horizon.altitude_m:.0f} m above sea level")
    axes.grid(alpha=0.3)
    legend_below(axes, 4)
