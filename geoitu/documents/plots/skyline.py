"""A skyline with the geostationary arc across it."""

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from geoitu._arrays import Array, Numbers
from geoitu.documents import colours
from geoitu.documents.plots.figure import legend_below
from geoitu.studies.check.results import SiteCheck
from geoitu.studies.horizon import Horizon

_COMPASS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")
# The label, colour and dashes of the arc, by whether it is visible
_ARC_STYLES = {
    True: ("Geostationary arc", colours.BLUE, "-"),
    False: ("Hidden", colours.VERMILION, "--"),
    None: ("Unassessed", colours.GREY, ":"),
}
# Satellites that are closer in azimuth than this get one label.
_LABEL_SPACING_DEG = 9


class _Satellite(NamedTuple):
    """A mark on the plot. `x_deg` is its azimuth as `_x_deg` gives it."""

    x_deg: float
    elevation_deg: float
    lon_deg: float


def fill_skyline(
    axes: Axes, azimuths_deg: Array, low_deg: float, skyline_deg: Array, may_be_higher: Array, label: str
) -> None:
    """Fill the ground from `low_deg` up to the skyline, and hatch its top where unknown ground may stand higher."""
    axes.fill_between(
        azimuths_deg, low_deg, skyline_deg, fc=colours.GROUND, ec=colours.GROUND_EDGE, lw=0.7, label=label
    )
    if may_be_higher.any():
        axes.fill_between(
            azimuths_deg,
            skyline_deg,
            skyline_deg + 0.7,
            where=may_be_higher.tolist(),
            fc="none",
            ec="0.5",
            hatch="////",
            lw=0,
            label="May be higher",
        )


def stretch_low_sky(axes: Axes, low_deg: float, high_deg: float) -> None:
    """Make the y axis span these elevations, on a scale that is widest near 0°, where terrain matters."""
    axes.set_yscale("function", functions=(lambda deg: np.arcsinh(deg / 4), lambda y: 4 * np.sinh(y)))
    axes.set_yticks([-40, -20, -10, -5, -2, 0, 2, 5, 10, 20, 40, 60, 90])
    axes.set_ylim(low_deg, 1.4 * high_deg)


def longitude_text(lon_deg: float) -> str:
    """Such as "41°W" for -41."""
    return f"{abs(lon_deg):g}°{'W' if lon_deg < 0 else 'E'}"


def _x_deg(azimuth_deg: Numbers | list[float], left_deg: int) -> Array:
    """Azimuths on an x axis that runs one full turn from `left_deg`."""
    return np.asarray((np.asarray(azimuth_deg) - left_deg) % 360 + left_deg)


def _draw_arc(axes: Axes, horizon: Horizon, left_deg: int) -> None:
    """Draw the geostationary arc, with a style each for its visible, hidden and unassessed parts."""
    x_deg = _x_deg([point.azimuth_deg for point in horizon.arc], left_deg)
    elevations_deg = np.array([point.elevation_deg for point in horizon.arc])
    for visible, (label, colour, dashes) in _ARC_STYLES.items():
        in_part = np.array([point.visible is visible for point in horizon.arc], dtype=bool)
        if in_part.any():
            # Each part runs on to the first point of the next, so that no gap shows.
            is_drawn = in_part | np.append(False, in_part[:-1])
            axes.plot(x_deg, np.where(is_drawn, elevations_deg, np.nan), dashes, color=colour, lw=1.4, label=label)


def _satellites(horizon: Horizon, check: SiteCheck | None, left_deg: int) -> list[_Satellite]:
    """The relay satellites of a check, or else every 20° of the arc, from left to right."""
    if check and check.positions:
        return sorted(
            _Satellite(float(_x_deg(relay.azimuth_deg, left_deg)), relay.elevation_deg, relay.satellite_lon_deg)
            for relay in check.positions
            if relay.azimuth_deg is not None and relay.elevation_deg is not None
        )
    return sorted(
        _Satellite(float(_x_deg(point.azimuth_deg, left_deg)), point.elevation_deg, point.satellite_lon_deg)
        for point in horizon.arc
        if point.satellite_lon_deg % 20 == 0
    )


def _mark_satellites(axes: Axes, satellites: list[_Satellite], left_deg: int, legend_label: str | None) -> None:
    """Draw a dot for each, with its longitude on the outer side of the arc where there is room."""
    last_label_deg = -np.inf
    for satellite in satellites:
        if satellite.x_deg - last_label_deg <= _LABEL_SPACING_DEG:
            continue
        last_label_deg = satellite.x_deg
        is_on_left = satellite.x_deg < left_deg + 180
        axes.annotate(
            longitude_text(satellite.lon_deg),
            (satellite.x_deg, satellite.elevation_deg),
            xytext=(-3 if is_on_left else 3, 4),
            textcoords="offset points",
            ha="right" if is_on_left else "left",
            size=7,
        )
    x_deg = [satellite.x_deg for satellite in satellites]
    elevations_deg = [satellite.elevation_deg for satellite in satellites]
    axes.plot(x_deg, elevations_deg, "o", color="black", ms=3, label=legend_label)


def draw_skyline(axes: Axes, horizon: Horizon, check: SiteCheck | None = None) -> None:
    """Draw the skyline all round, and the geostationary arc. A `check` adds its site's beam and relay satellites.

    The middle of the plot faces the equator, so that the arc is in one piece.
    """
    left_deg = 0 if horizon.lat >= 0 else -180
    points = sorted(horizon.horizon, key=lambda point: float(_x_deg(point.azimuth_deg, left_deg)))
    # The first point comes again one turn later, to close the circle.
    points.append(points[0])
    x_deg = _x_deg([point.azimuth_deg for point in points], left_deg).astype(float)
    x_deg[-1] += 360
    skyline_deg = np.array([point.elevation_deg for point in points], dtype=float)
    may_be_higher = np.array([not point.complete for point in points])
    beam_deg = check.beam_elevation_deg if check else 0.0
    low_deg = min(max(skyline_deg.min(initial=0), -10), beam_deg) - 1
    high_deg = max(skyline_deg.max(initial=5), beam_deg, *(point.elevation_deg for point in horizon.arc))

    stretch_low_sky(axes, low_deg, high_deg)
    fill_skyline(axes, x_deg, low_deg, skyline_deg, may_be_higher, "Ground")
    _draw_arc(axes, horizon, left_deg)
    satellites = [satellite for satellite in _satellites(horizon, check, left_deg) if satellite.elevation_deg > low_deg]
    _mark_satellites(axes, satellites, left_deg, "Relay satellite" if check and check.positions else None)
    if check and check.beam_azimuth_deg is not None:
        beam_x_deg = _x_deg(check.beam_azimuth_deg, left_deg)
        axes.plot(beam_x_deg, beam_deg, "o", mfc="none", mec=colours.ORANGE, mew=2, ms=10, label="Beam")

    ticks_deg = range(left_deg, left_deg + 361, 45)
    axes.set_xticks(ticks_deg, [f"{tick % 360}°\n{_COMPASS[tick % 360 // 45]}" for tick in ticks_deg])
    axes.set(xlim=(left_deg, left_deg + 360), ylabel="Apparent elevation (°)")
    axes.set_title(f"Radio horizon at {horizon.lat:.5f}, {horizon.lon:.5f}, {horizon.altitude_m:.0f} m above sea level")
    axes.grid(alpha=0.3)
    legend_below(axes, 4)
