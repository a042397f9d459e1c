"""Zones on a hillshade."""

from collections.abc import Sequence
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from shapely import box
from shapely.plotting import patch_from_polygon

from geoitu.documents import colours
from geoitu.documents.plots import maps
from geoitu.documents.plots.figure import drawing, figure_of
from geoitu.errors import InputError
from geoitu.options.path_models import model_label
from geoitu.stations.site import Site
from geoitu.stores.layers import Row
from geoitu.terrain.model import Terrain

_WORDS = "Excluded", "Receiver"
_HATCHED: dict[str, Any] = {"facecolor": "none", "edgecolor": colours.UNASSESSED, "hatch": "////", "linewidth": 0.4}


def _frame(rows: Sequence[Row]) -> maps.Bounds:
    """The map's bounds, which fit the excluded ground. Unassessed ground may extend beyond them."""
    shapes = [row["geometry"] for row in rows if row["status"] == "excluded" and not row["geometry"].is_empty]
    shapes = shapes or [row["geometry"] for row in rows]
    return maps.frame([maps.unbroken(shape, shapes[0].bounds[0]) for shape in shapes])


def draw_zones(
    axes: Axes, rows: Sequence[Row], sites: Sequence[Site], terrain: Terrain | None, words: tuple[str, str] = _WORDS
) -> list[Artist]:
    """Returns the entries for a legend, with these `words` for the ground and the sites."""
    bounds = _frame(rows)
    maps.draw_ground(axes, bounds, terrain)
    shapes = [(row["status"], row["excess_db"], maps.unbroken(row["geometry"], bounds[0])) for row in rows]
    levels_db = sorted({level for status, level, _ in shapes if status == "excluded"})
    legend: list[Artist] = []
    for level_db, colour in zip(levels_db, colours.band_colours(len(levels_db)), strict=True):
        style: dict[str, Any] = {"facecolor": colour, "alpha": 0.55, "linewidth": 0}
        for shape in (shape for status, level, shape in shapes if (status, level) == ("excluded", level_db)):
            if not shape.is_empty:
                axes.add_artist(patch_from_polygon(shape, **style))
        legend.append(Patch(label=f"{level_db:g} dB or more over" if level_db else words[0], **style))
    unassessed = [shape for status, _, shape in shapes if status == "unassessed"]
    for shape in unassessed:
        axes.add_artist(patch_from_polygon(shape, **_HATCHED))
    is_cropped = not all(box(*bounds).covers(shape) for shape in unassessed)
    legend.append(Patch(label="Unassessed, beyond this map too" if is_cropped else "Unassessed", **_HATCHED))
    return legend + (maps.draw_sites(axes, sites, bounds[0], words[1]) if sites else [])


def _figure(
    ax: Axes | None,
    rows: Sequence[Row],
    sites: Sequence[Site],
    terrain: Terrain | None,
    title: str,
    words: tuple[str, str],
) -> Figure:
    bounds = _frame(rows)
    tallness = (bounds[3] - bounds[1]) / ((bounds[2] - bounds[0]) * maps.squeeze_of(bounds))
    with drawing(ax, 8, 0.9 + 7.3 * tallness) as axes:
        legend = draw_zones(axes, rows, sites, terrain, words)
        ending = ", cut short" if any(row["truncated"] for row in rows) else ""
        axes.set_title(f"{model_label(rows[0].get('model'))} {title}{ending}")
        if ax:
            axes.legend(handles=legend, loc="upper right")
        else:
            axes.figure.legend(handles=legend, loc="outside lower center", ncols=min(len(legend), 5), frameon=False)
    return figure_of(axes)


def zones_figure(ax: Axes | None, rows: Sequence[Row], sites: Sequence[Site], terrain: Terrain | None) -> Figure:
    if not rows:
        raise InputError("there are no zones to draw")
    title = f"exclusion zones: {rows[0]['terminal']} at {rows[0]['terminal_height_m']:g} m"
    return _figure(ax, rows, sites, terrain, title, _WORDS)


def contours_figure(ax: Axes | None, rows: Sequence[Row], stations: Sequence[Site], terrain: Terrain) -> Figure:
    level = f"{rows[0]['flux_dbm_m2_mhz']:g} dBm/m²/MHz or more"
    return _figure(ax, rows, stations, terrain, f"flux at {rows[0]['height_m']:g} m", (level, "Earth station"))
