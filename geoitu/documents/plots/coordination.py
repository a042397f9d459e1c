"""An earth station's cases on a map, and its horizon with the gain toward it."""

from collections.abc import Sequence

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from geoitu._arrays import Array
from geoitu.documents import colours
from geoitu.documents.plots import maps
from geoitu.documents.plots.figure import legend_below
from geoitu.documents.plots.skyline import fill_skyline, stretch_low_sky
from geoitu.stations.site import Site
from geoitu.stations.sky import Sky
from geoitu.stores.layers import Row
from geoitu.studies.coordinate.results import HorizonGain
from geoitu.terrain.model import Terrain


def draw_cases(axes: Axes, cases: Sequence[tuple[Row, Site, Site]], stations: Sequence[Site], terrain: Terrain) -> None:
    """Draw a map with a line from station to site for each case, coloured by its verdict.

    `cases` holds (case, station, site), worst first. If any fail, the map is fitted to those alone.
    """
    map_lon = stations[0].lon
    sites = [site for _, _, site in cases]
    failing_sites = [site for case, _, site in cases if case["verdict"] == "fail"]
    framed_sites = [*stations, *(failing_sites or sites)]
    bounds = maps.frame([shapely.Point(maps.place_of(site, map_lon)).buffer(0.02) for site in framed_sites])
    maps.draw_ground(axes, bounds, terrain)
    for verdict in ("pass", "unassessed", "fail"):  # the worst on top
        lines = [
            (maps.place_of(station, map_lon), maps.place_of(site, map_lon))
            for case, station, site in cases
            if case["verdict"] == verdict
        ]
        if lines:
            colour = colours.VERDICTS[verdict]
            axes.add_collection(LineCollection(lines, colors=colour, linewidths=1.1), autolim=False)
            lons, lats = zip(*(site_place for _, site_place in lines), strict=True)
            axes.plot(lons, lats, "o", color=colour, ms=4, mec="white", mew=0.5, label=verdict.capitalize())
    maps.mark_sites(axes, stations, map_lon, "Earth station")
    named_sites = failing_sites if len(sites) > maps.MOST_NAMES else [*failing_sites, *sites]
    maps.name_sites(axes, [*stations[: maps.MOST_NAMES // 2], *named_sites], map_lon)
    handles, _ = axes.get_legend_handles_labels()
    maps.draw_legend(axes, handles)


def _finish_by_azimuth(axes: Axes, y_label: str) -> None:
    """Add the labels, grid and legend of a plot against azimuth."""
    axes.set(xlim=(0, 360), xticks=range(0, 361, 45), xlabel="Azimuth from true north (°)", ylabel=y_label)
    axes.grid(alpha=0.3)
    legend_below(axes, 4)


def _beams_deg(sky: Sky | None, azimuths_deg: Array) -> Array:
    """The beams to draw, as a row of azimuths and a row of elevations. Of an antenna that tracks, the lowest."""
    if sky is None:
        return np.empty((2, 0))
    if sky.tracks:
        return np.array([azimuths_deg, np.full_like(azimuths_deg, sky.lowest_deg)])
    return sky.beams_deg


def draw_horizon(axes: Axes, rows: Sequence[HorizonGain], sky: Sky | None) -> None:
    """Draw a station's horizon by azimuth, and where its beam may point, if `sky` says."""
    azimuths_deg, horizon_deg = np.array([(row.azimuth_deg, row.elevation_deg) for row in rows]).T
    beam_azimuths_deg, beam_elevations_deg = _beams_deg(sky, azimuths_deg)
    shown_deg = np.append(horizon_deg, beam_elevations_deg)
    low_deg = shown_deg.min(initial=0) - 1
    stretch_low_sky(axes, low_deg, shown_deg.max(initial=10))
    fill_skyline(axes, azimuths_deg, low_deg, horizon_deg, np.array([not row.complete for row in rows]), "Horizon")
    if sky:
        size = 7 if len(beam_azimuths_deg) == 1 else 1.5
        label = "Lowest beam" if sky.tracks else "Beam"
        axes.plot(beam_azimuths_deg, beam_elevations_deg, "o", color=colours.BLUE, ms=size, label=label)
    _finish_by_azimuth(axes, "Elevation (°)")


def draw_gains(axes: Axes, rows: Sequence[HorizonGain]) -> None:
    """Draw a station's gain toward its horizon by azimuth: for transmitting, receiving, or both."""
    azimuths_deg = [row.azimuth_deg for row in rows]
    if rows[0].gain_dbi is not None:
        axes.plot(azimuths_deg, np.array([row.gain_dbi for row in rows]), "-", label="Transmitting")
    if rows[0].receive_gain_dbi is not None:
        axes.plot(azimuths_deg, np.array([row.receive_gain_dbi for row in rows]), "--", label="Receiving")
    _finish_by_azimuth(axes, "Gain toward the horizon (dBi)")
