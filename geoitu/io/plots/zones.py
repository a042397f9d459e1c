"""Zones on a hillshade."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib import patheffects
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import LightSource
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar
from shapely.plotting import patch_from_polygon

from geoitu.errors import InputError
from geoitu.io import colours
from geoitu.io.output.layers import Row
from geoitu.io.plots.figure import drawing, figure_of
from geoitu.stations.site import Site
from geoitu.terrain.geodesy import KM_PER_DEG, near_lon
from geoitu.terrain.model import Terrain

Bounds = tuple[float, float, float, float]

_SHADE_PIXELS = 800
_MOST_LABELS = 40
_HATCHED: dict[str, Any] = {"facecolor": "none", "edgecolor": colours.UNASSESSED, "hatch": "////", "linewidth": 0.4}


def _frame(shapes: Sequence[shapely.Geometry]) -> Bounds:
    """The shapes with a border, and never a narrow strip."""
    west, south, east, north = shapely.total_bounds(shapes)
    lon, lat = (west + east) / 2, (south + north) / 2
    squeeze = math.cos(math.radians(lat))
    wide, tall = (east - west) * squeeze, north - south
    wide, tall = 0.6 * max(wide, 0.75 * tall) / squeeze, 0.6 * max(tall, 0.6 * wide)
    return lon - wide, max(lat - tall, -90), lon + wide, min(lat + tall, 90)


def _draw_hillshade(axes: Axes, terrain: Terrain, bounds: Bounds, squeeze: float) -> None:
    west, south, east, north = bounds
    lons, lats = np.linspace(west, east, _SHADE_PIXELS), np.linspace(north, south, _SHADE_PIXELS)
    heights_m = terrain.heights_m(lons, lats[:, None])
    pixel_m = 1000 * KM_PER_DEG / _SHADE_PIXELS
    steps_m = {"dx": (east - west) * squeeze * pixel_m, "dy": (north - south) * pixel_m}
    down, across = np.gradient(heights_m, steps_m["dy"], steps_m["dx"])
    normals = np.dstack([-across, down, np.ones_like(down)])
    shade = normals @ LightSource(315, 45).direction / np.linalg.norm(normals, axis=2)
    axes.imshow(shade, cmap="gray", vmin=-0.1, vmax=1.0, extent=(west, east, south, north))


def _draw_scale_bar(axes: Axes, bounds: Bounds, squeeze: float) -> None:
    quarter_km = (bounds[2] - bounds[0]) * squeeze * KM_PER_DEG / 4
    decade_km = 10 ** math.floor(math.log10(quarter_km))
    bar_km = max(step * decade_km for step in (1, 2, 5) if step * decade_km <= quarter_km)
    bar_deg, thickness_deg = bar_km / (squeeze * KM_PER_DEG), (bounds[3] - bounds[1]) / 200
    axes.add_artist(
        AnchoredSizeBar(axes.transData, bar_deg, f"{bar_km:g} km", "lower left", pad=0.5, size_vertical=thickness_deg)
    )


def zones_figure(ax: Axes | None, rows: Sequence[Row], sites: Sequence[Site], terrain: Terrain | None) -> Figure:
    """The frame fits the excluded ground; unassessed ground may run out of it."""
    if not rows:
        raise InputError("there are no zones to draw")
    first_lon = sites[0].lon if sites else rows[0]["geometry"].bounds[0]

    def unbroken(shape: shapely.Geometry) -> shapely.Geometry:
        return shapely.transform(shape, lambda xy: np.column_stack([near_lon(xy[:, 0], first_lon), xy[:, 1]]))

    shapes = [(row["status"], row["excess_db"], unbroken(row["geometry"])) for row in rows]
    levels_db = sorted({level for status, level, _ in shapes if status == "excluded"})
    bounds = _frame([shape for status, _, shape in shapes if status == "excluded"])
    squeeze = math.cos(math.radians((bounds[1] + bounds[3]) / 2))
    tallness = (bounds[3] - bounds[1]) / ((bounds[2] - bounds[0]) * squeeze)
    with drawing(ax, 8, 0.9 + 7.3 * tallness) as axes:
        if terrain:
            _draw_hillshade(axes, terrain, bounds, squeeze)
        legend: list[Artist] = []
        for level_db, colour in zip(levels_db, colours.band_colours(len(levels_db)), strict=True):
            style: dict[str, Any] = {"facecolor": colour, "alpha": 0.55, "linewidth": 0}
            for shape in (shape for status, level, shape in shapes if (status, level) == ("excluded", level_db)):
                axes.add_artist(patch_from_polygon(shape, **style))
            legend.append(Patch(label=f"{level_db:g} dB or more over" if level_db else "Excluded", **style))
        for shape in (shape for status, _, shape in shapes if status == "unassessed"):
            axes.add_artist(patch_from_polygon(shape, **_HATCHED))
        legend.append(Patch(label="Unassessed", **_HATCHED))

        lons, lats = [near_lon(site.lon, first_lon) for site in sites], [site.lat for site in sites]
        if sites:
            legend += axes.plot(lons, lats, "^", color="black", markeredgecolor="white", markersize=7, label="Receiver")
        names: dict[tuple[float, float], list[str]] = {}
        for site, position in zip(sites, zip(lons, lats, strict=True), strict=True):
            names.setdefault(position, []).append(site.id[:30])
        halo = [patheffects.withStroke(linewidth=2.5, foreground="white")]
        for position, ids in names.items() if len(sites) <= _MOST_LABELS else ():
            axes.annotate("\n".join(ids), position, xytext=(6, 4), textcoords="offset points", path_effects=halo)

        _draw_scale_bar(axes, bounds, squeeze)
        axes.set(xlim=bounds[::2], ylim=bounds[1::2], aspect=1 / squeeze)
        axes.xaxis.set_major_formatter(FuncFormatter(lambda lon, _: f"{near_lon(lon, 0):g}°"))
        axes.yaxis.set_major_formatter(FuncFormatter(lambda lat, _: f"{lat:g}°"))
        cut = ", cut short" if any(row["truncated"] for row in rows) else ""
        model = "P.452" if rows[0].get("model") == "p452" else "SF.1719"
        axes.set_title(f"{model} exclusion zones: {rows[0]['terminal']} at {rows[0]['terminal_height_m']:g} m{cut}")
        if ax:
            axes.legend(handles=legend, loc="upper right")
        else:
            axes.figure.legend(handles=legend, loc="outside lower center", ncols=min(len(legend), 5), frameon=False)
    return figure_of(axes)
