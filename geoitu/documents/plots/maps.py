"""What all maps share: the frame, the hillshade, the scale and the sites."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice, product

import matplotlib
import numpy as np
import shapely
from matplotlib import patheffects
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import LightSource
from matplotlib.ticker import FuncFormatter, MaxNLocator
from matplotlib.transforms import Bbox
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from geoitu._arrays import Array
from geoitu.documents.colours import VERMILION
from geoitu.documents.plots.figure import legend_below
from geoitu.stations.site import Site
from geoitu.terrain.geodesy import KM_PER_DEG, near_lon, travel
from geoitu.terrain.model import Terrain

Bounds = tuple[float, float, float, float]

MOST_NAMES = 40
_BEAM_KM, _NAMES_AT_A_PLACE, _LEGEND_COLUMNS = 5.0, 4, 4
# A name's distance from its mark, and a letter's size in font sizes. Measuring each name would take longer.
_ASIDE_PT, _ABOVE_PT, _LETTER_WIDTH, _LINE_HEIGHT = 6, 4, 0.6, 1.2


def unbroken(shape: shapely.Geometry, lon: float) -> shapely.Geometry:
    """With its longitudes near this one, also across the antimeridian."""
    return shapely.transform(shape, lambda xy: np.column_stack([near_lon(xy[:, 0], lon), xy[:, 1]]))


def squeeze_of(bounds: Bounds) -> float:
    return math.cos(math.radians((bounds[1] + bounds[3]) / 2))


def frame(shapes: Sequence[shapely.Geometry]) -> Bounds:
    """The shapes with a border, and never a narrow strip."""
    west, south, east, north = shapely.total_bounds(shapes)
    lon, lat = (west + east) / 2, (south + north) / 2
    squeeze = squeeze_of((west, south, east, north))
    wide, tall = max((east - west) * squeeze, 1e-4), north - south
    wide, tall = 0.6 * max(wide, 0.75 * tall) / squeeze, 0.6 * max(tall, 0.6 * wide)
    return lon - wide, max(lat - tall, -90), lon + wide, min(lat + tall, 90)


def hillshade(terrain: Terrain, lons: Array, lats: Array) -> Array:
    """From 0 to 1 on a grid whose rows run south. NaN where the ground is unknown."""
    east_m = 1000 * KM_PER_DEG * math.cos(math.radians(lats.mean())) * (lons[1] - lons[0])
    down, across = np.gradient(terrain.heights_m(lons, lats[:, None]), -1000 * KM_PER_DEG * lats, east_m)
    to_east, to_north, up = LightSource(315, 45).direction
    lit = (up - across * to_east + down * to_north) / np.sqrt(1 + across**2 + down**2)
    return np.asarray(np.clip((lit + 0.1) / 1.1, 0, 1))


def _draw_hillshade(axes: Axes, terrain: Terrain, bounds: Bounds) -> None:
    west, south, east, north = bounds
    pixels = int(np.clip(axes.bbox.width, 200, 800))
    lons, lats = np.linspace(west, east, pixels), np.linspace(north, south, pixels)
    axes.imshow(hillshade(terrain, lons, lats), cmap="gray", vmin=0, vmax=1, extent=(west, east, south, north))


def _draw_scale_bar(axes: Axes, bounds: Bounds, squeeze: float) -> None:
    quarter_km = (bounds[2] - bounds[0]) * squeeze * KM_PER_DEG / 4
    decade_km = 10 ** math.floor(math.log10(quarter_km))
    bar_km = max(step * decade_km for step in (1, 2, 5) if step * decade_km <= quarter_km)
    bar_deg, thickness_deg = bar_km / (squeeze * KM_PER_DEG), (bounds[3] - bounds[1]) / 200
    axes.add_artist(
        AnchoredSizeBar(axes.transData, bar_deg, f"{bar_km:g} km", "lower left", pad=0.5, size_vertical=thickness_deg)
    )


def draw_ground(axes: Axes, bounds: Bounds, terrain: Terrain | None) -> None:
    squeeze = squeeze_of(bounds)
    if terrain:
        _draw_hillshade(axes, terrain, bounds)
    _draw_scale_bar(axes, bounds, squeeze)
    axes.set(xlim=bounds[::2], ylim=bounds[1::2], aspect=1 / squeeze)
    axes.xaxis.set_major_formatter(FuncFormatter(lambda lon, _: f"{near_lon(lon, 0):g}°"))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda lat, _: f"{lat:g}°"))
    width_px = min(axes.bbox.width, axes.bbox.height * (bounds[2] - bounds[0]) * squeeze / (bounds[3] - bounds[1]))
    axes.xaxis.set_major_locator(MaxNLocator(max(int(width_px / axes.figure.dpi / 0.7), 2), steps=[1, 2, 5, 10]))


def _names_by_place(axes: Axes, sites: Sequence[Site], lon: float) -> Iterator[tuple[tuple[float, float], list[str]]]:
    """For the places in the frame."""
    names: dict[tuple[float, float], dict[str, None]] = {}
    for site in sites:
        names.setdefault((float(near_lon(site.lon, lon)), site.lat), {})[site.id] = None
    for place, ids in islice((own for own in names.items() if axes.viewLim.contains(*own[0])), MOST_NAMES):
        lines = [name[:30] for name in ids]
        if len(lines) > _NAMES_AT_A_PLACE:
            lines[_NAMES_AT_A_PLACE - 1 :] = [f"and {len(lines) - _NAMES_AT_A_PLACE + 1:,} more"]
        yield place, lines


def name_sites(axes: Axes, sites: Sequence[Site], lon: float) -> None:
    """Each name takes a free corner beside its site, in this order. One that finds none is left out."""
    axes.apply_aspect()
    halo, pt_per_px = [patheffects.withStroke(linewidth=2.5, foreground="white")], 72 / axes.figure.dpi
    size_pt, frame_pt = matplotlib.rcParams["font.size"], Bbox(axes.bbox.get_points() * pt_per_px)
    taken: list[Bbox] = []
    for place, lines in _names_by_place(axes, sites, lon):
        x, y = axes.transData.transform(place) * pt_per_px
        width, height = _LETTER_WIDTH * size_pt * max(map(len, lines)), _LINE_HEIGHT * size_pt * len(lines)
        inward = -1 if place[0] > np.average(axes.get_xlim(), weights=(1, 2)) else 1
        free = []
        for side, up in product((inward, -inward), (1, -1)):
            left, bottom = (
                x + side * (_ASIDE_PT + width / 2) - width / 2,
                y + up * (_ABOVE_PT + height / 2) - height / 2,
            )
            if not (box := Bbox.from_bounds(left, bottom, width, height)).count_overlaps(taken):
                free.append((frame_pt.count_contains(box.corners()), side, up, box))
        if free:
            _, side, up, box = max(free, key=lambda corner: corner[0])
            taken.append(box)
            axes.annotate(
                "\n".join(lines),
                place,
                (_ASIDE_PT * side, _ABOVE_PT * up),
                textcoords="offset points",
                ha="left" if side > 0 else "right",
                va="baseline" if up > 0 else "top",
                path_effects=halo,
            )


def mark_sites(axes: Axes, sites: Sequence[Site], lon: float, label: str) -> list[Artist]:
    """`lon` is one of the map's."""
    lons, lats = [near_lon(site.lon, lon) for site in sites], [site.lat for site in sites]
    return [*axes.plot(lons, lats, "^", color="black", markeredgecolor="white", markersize=7, label=label)]


def draw_sites(axes: Axes, sites: Sequence[Site], lon: float, label: str) -> list[Artist]:
    """Their marks, with their names if they are few."""
    if len(sites) <= MOST_NAMES:
        name_sites(axes, sites, lon)
    return mark_sites(axes, sites, lon, label)


def draw_legend(axes: Axes, handles: Sequence[Artist]) -> None:
    """Under the map, where it hides no site, if it fits in two rows."""
    if len(handles) <= 2 * _LEGEND_COLUMNS:
        legend_below(axes, _LEGEND_COLUMNS, handles, gap_pt=12)
    else:
        axes.legend(handles=handles, loc="upper right")


def draw_site_map(
    axes: Axes, site: Site, terrain: Terrain, colour: str, marks: Sequence[tuple[float, float]] = ()
) -> None:
    """A site with its link, or else its beam. `marks` are the longitudes and latitudes of obstacles."""
    end = near_lon(site.far_place[0], site.lon), site.far_place[1]
    if site.far_lat is None and site.azimuth_deg is not None:
        lon, lat, _ = travel(site.lon, site.lat, site.azimuth_deg, _BEAM_KM)
        end = float(lon), float(lat)
    around = shapely.Point(site.lon, site.lat).buffer((_BEAM_KM if site.far_lat is None else 0.2) / KM_PER_DEG)
    draw_ground(axes, frame([around, shapely.Point(end)]), terrain)
    style = "--" if site.far_lat is None else "-o"
    axes.plot([site.lon, end[0]], [site.lat, end[1]], style, color=colour, lw=1.6, ms=4)
    for lon, lat in marks:
        axes.plot(near_lon(lon, site.lon), lat, "v", color=VERMILION, mec="black")
    draw_sites(axes, [site], site.lon, "Site")
