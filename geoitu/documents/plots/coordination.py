"""An earth station's cases on a map, and its horizon with the gain toward it."""

from collections.abc import Sequence

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from geoitu.documents import colours
from geoitu.documents.plots import maps
from geoitu.documents.plots.figure import legend_below
from geoitu.documents.plots.skyline import fill_skyline, stretch_low_sky
from geoitu.stations.site import Site
from geoitu.stations.sky import Sky
from geoitu.stores.layers import Row
from geoitu.studies.coordinate.results import HorizonGain
from geoitu.terrain.geodesy import near_lon
from geoitu.terrain.model import Terrain


def draw_cases(axes: Axes, cases: Sequence[tuple[Row, Site, Site]], stations: Sequence[Site], terrain: Terrain) -> None:
    """Each case comes with its station and its site, worst first. The frame fits those that fail, if any do."""
    lon = stations[0].lon

    def place(site: Site) -> tuple[float, float]:
        return float(near_lon(site.lon, lon)), site.lat

    failing, sites = [site for case, _, site in cases if case["verdict"] == "fail"], [site for _, _, site in cases]
    framed = failing or sites
    bounds = maps.frame([shapely.Point(place(site)).buffer(0.02) for site in (*stations, *framed)])
    maps.draw_ground(axes, bounds, terrain)
    for verdict in ("pass", "unassessed", "fail"):
        if lines := [(place(station), place(site)) for case, station, site in cases if case["verdict"] == verdict]:
            colour = colours.VERDICTS[verdict]
            axes.add_collection(LineCollection(lines, colors=colour, linewidths=1.1), autolim=False)
            axes.plot(
                *np.array(lines)[:, 1].T, "o", color=colour, ms=4, mec="white", mew=0.5, label=verdict.capitalize()
            )
    maps.mark_sites(axes, stations, lon, "Earth station")
    named = failing if len(sites) > maps.MOST_NAMES else [*failing, *sites]
    maps.name_sites(axes, [*stations[: maps.MOST_NAMES // 2], *named], lon)
    maps.draw_legend(axes, axes.get_legend_handles_labels()[0])


def _by_azimuth(axes: Axes, label: str) -> None:
    axes.set(xlim=(0, 360), xticks=range(0, 361, 45), xlabel="Azimuth from true north (°)", ylabel=label)
    axes.grid(alpha=0.3)
    legend_below(axes, 4)


def draw_horizon(axes: Axes, rows: Sequence[HorizonGain], sky: Sky | None) -> None:
    x, horizon_deg = np.array([(row.azimuth_deg, row.elevation_deg) for row in rows]).T
    beams_deg = np.empty((2, 0)) if sky is None else (x, 0 * x + sky.lowest_deg) if sky.tracks else sky.beams_deg
    shown_deg = np.append(horizon_deg, beams_deg[1])
    low_deg = shown_deg.min(initial=0) - 1
    stretch_low_sky(axes, low_deg, shown_deg.max(initial=10))
    fill_skyline(axes, x, low_deg, horizon_deg, np.array([not row.complete for row in rows]), "Horizon")
    if sky:
        size = 7 if len(beams_deg[0]) == 1 else 1.5
        axes.plot(*beams_deg, "o", color=colours.BLUE, ms=size, label="Lowest beam" if sky.tracks else "Beam")
    _by_azimuth(axes, "Elevation (°)")


def draw_gains(axes: Axes, rows: Sequence[HorizonGain]) -> None:
    for name, label, style in (("gain_dbi", "Transmitting", "-"), ("receive_gain_dbi", "Receiving", "--")):
        if getattr(rows[0], name) is not None:
            axes.plot([row.azimuth_deg for row in rows], [getattr(row, name) for row in rows], style, label=label)
    _by_azimuth(axes, "Gain toward the horizon (dBi)")
