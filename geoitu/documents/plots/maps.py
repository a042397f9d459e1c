"""What all maps share: the frame, the hillshade, the scale and the sites."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, product
from typing import NamedTuple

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

Bounds = tuple[float, float, float, float]  # west, south, east and north
Place = tuple[float, float]  # longitude and latitude

MOST_NAMES = 40
_MOST_NAMES_AT_A_PLACE = 4
_LEGEND_COLUMNS = 4
# How long a beam is drawn where the site has no far end
_BEAM_KM = 5.0
# A name's distance from its mark
_ASIDE_PT = 6
_ABOVE_PT = 4
# A letter's usual size, in font sizes. Measuring each name would take longer.
_LETTER_WIDTH = 0.6
_LINE_HEIGHT = 1.2


class _Corner(NamedTuple):
    """Where a name may stand beside its mark. `right` and `up` are 1, or -1 for left and down."""

    right: int
    up: int
    box_pt: Bbox


def unbroken(shape: shapely.Geometry, lon: float) -> shapely.Geometry:
    """The shape with all its longitudes within 180° of `lon`, so that the antimeridian does not split it."""
    return shapely.transform(shape, lambda xy: np.column_stack([near_lon(xy[:, 0], lon), xy[:, 1]]))


def squeeze_of(bounds: Bounds) -> float:
    """The length of a degree of longitude, as a share of one of latitude, in the middle of the map."""
    _, south, _, north = bounds
    return math.cos(math.radians((south + north) / 2))


def frame(shapes: Sequence[shapely.Geometry]) -> Bounds:
    """The bounds of a map that shows these shapes with a border, and is never a narrow strip."""
    west, south, east, north = shapely.total_bounds(shapes)
    lon, lat = (west + east) / 2, (south + north) / 2
    squeeze = squeeze_of((west, south, east, north))
    # Both in degrees of latitude, so that they compare as lengths
    width = max((east - west) * squeeze, 1e-4)
    height = north - south
    # 0.6 each way from the middle leaves a border of a tenth.
    half_width_deg = 0.6 * max(width, 0.75 * height) / squeeze
    half_height_deg = 0.6 * max(height, 0.6 * width)
    return lon - half_width_deg, max(lat - half_height_deg, -90), lon + half_width_deg, min(lat + half_height_deg, 90)


def hillshade(terrain: Terrain, lons: Array, lats: Array) -> Array:
    """The ground's brightness from 0 to 1, lit from the north-west, on a grid whose rows run south.

    It is NaN where the ground is unknown.
    """
    column_step_m = 1000 * KM_PER_DEG * math.cos(math.radians(lats.mean())) * (lons[1] - lons[0])
    southings_m = -1000 * KM_PER_DEG * lats
    slope_south, slope_east = np.gradient(terrain.heights_m(lons, lats[:, None]), southings_m, column_step_m)
    sun_east, sun_north, sun_up = LightSource(azdeg=315, altdeg=45).direction
    # The cosine of the angle between the ground's normal and the sun
    lit = (sun_up - slope_east * sun_east + slope_south * sun_north) / np.sqrt(1 + slope_east**2 + slope_south**2)
    return np.asarray(np.clip((lit + 0.1) / 1.1, 0, 1))


def _draw_hillshade(axes: Axes, terrain: Terrain, bounds: Bounds) -> None:
    west, south, east, north = bounds
    pixels = int(np.clip(axes.bbox.width, 200, 800))
    lons, lats = np.linspace(west, east, pixels), np.linspace(north, south, pixels)
    axes.imshow(hillshade(terrain, lons, lats), cmap="gray", vmin=0, vmax=1, extent=(west, east, south, north))


def _draw_scale_bar(axes: Axes, bounds: Bounds, squeeze: float) -> None:
    """Draw the longest bar of a round length that fits in a quarter of the map's width."""
    west, south, east, north = bounds
    quarter_km = (east - west) * squeeze * KM_PER_DEG / 4
    decade_km = 10 ** math.floor(math.log10(quarter_km))
    bar_km = max(step * decade_km for step in (1, 2, 5) if step * decade_km <= quarter_km)
    bar_deg = bar_km / (squeeze * KM_PER_DEG)
    thickness_deg = (north - south) / 200
    axes.add_artist(
        AnchoredSizeBar(axes.transData, bar_deg, f"{bar_km:g} km", "lower left", pad=0.5, size_vertical=thickness_deg)
    )


def draw_ground(axes: Axes, bounds: Bounds, terrain: Terrain | None) -> None:
    """Make the axes a map of `bounds`, with a scale bar, ticks in degrees, and a hillshade if there is terrain."""
    west, south, east, north = bounds
    squeeze = squeeze_of(bounds)
    if terrain:
        _draw_hillshade(axes, terrain, bounds)
    _draw_scale_bar(axes, bounds, squeeze)
    axes.set(xlim=(west, east), ylim=(south, north), aspect=1 / squeeze)
    axes.xaxis.set_major_formatter(FuncFormatter(lambda lon, _: f"{near_lon(lon, 0):g}°"))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda lat, _: f"{lat:g}°"))
    width_px = min(axes.bbox.width, axes.bbox.height * (east - west) * squeeze / (north - south))
    most_ticks = max(int(width_px / axes.figure.dpi / 0.7), 2)  # a longitude's label needs 0.7 inches
    axes.xaxis.set_major_locator(MaxNLocator(most_ticks, steps=[1, 2, 5, 10]))


def _labels(axes: Axes, named_places: Iterable[tuple[str, Place]]) -> Iterator[tuple[Place, list[str]]]:
    """The first `MOST_NAMES` places on the map, each with the lines of its label: a line for each name there."""
    names_at: dict[Place, list[str]] = {}
    for name, place in dict.fromkeys(named_places):
        names_at.setdefault(place, []).append(name)
    on_map = (place for place in names_at if axes.viewLim.contains(*place))
    for place in islice(on_map, MOST_NAMES):
        lines = [name[:30] for name in names_at[place]]
        if len(lines) > _MOST_NAMES_AT_A_PLACE:
            shown = _MOST_NAMES_AT_A_PLACE - 1
            lines = [*lines[:shown], f"and {len(lines) - shown:,} more"]
        yield place, lines


def _corners(axes: Axes, place: Place, lines: Sequence[str]) -> Iterator[_Corner]:
    """The four corners around a mark where its label may stand, best first."""
    x_pt, y_pt = axes.transData.transform(place) * (72 / axes.figure.dpi)
    font_pt = matplotlib.rcParams["font.size"]
    width_pt = _LETTER_WIDTH * font_pt * max(map(len, lines))
    height_pt = _LINE_HEIGHT * font_pt * len(lines)
    is_in_right_third = place[0] > np.average(axes.get_xlim(), weights=(1, 2))
    sides = (-1, 1) if is_in_right_third else (1, -1)
    for right, up in product(sides, (1, -1)):
        left_pt = x_pt + right * (_ASIDE_PT + width_pt / 2) - width_pt / 2
        bottom_pt = y_pt + up * (_ABOVE_PT + height_pt / 2) - height_pt / 2
        yield _Corner(right, up, Bbox.from_bounds(left_pt, bottom_pt, width_pt, height_pt))


def name_places(axes: Axes, named_places: Iterable[tuple[str, Place]]) -> None:
    """Write each name beside its place. One that would overlap an earlier name on every side is left out."""
    axes.apply_aspect()
    halo = [patheffects.withStroke(linewidth=2.5, foreground="white")]
    frame_pt = Bbox(axes.bbox.get_points() * (72 / axes.figure.dpi))
    taken: list[Bbox] = []
    for place, lines in _labels(axes, named_places):
        free = [corner for corner in _corners(axes, place, lines) if not corner.box_pt.count_overlaps(taken)]
        if not free:
            continue
        # The one that sticks out of the map least
        best = max(free, key=lambda corner: frame_pt.count_contains(corner.box_pt.corners()))
        taken.append(best.box_pt)
        axes.annotate(
            "\n".join(lines),
            place,
            (_ASIDE_PT * best.right, _ABOVE_PT * best.up),
            textcoords="offset points",
            ha="left" if best.right > 0 else "right",
            va="baseline" if best.up > 0 else "top",
            path_effects=halo,
        )


def place_of(site: Site, map_lon: float) -> Place:
    """Where a site is drawn. `map_lon` is any longitude on the map, which may cross the antimeridian."""
    return float(near_lon(site.lon, map_lon)), site.lat


def name_sites(axes: Axes, sites: Sequence[Site], map_lon: float) -> None:
    """Write each site's id beside it. Where there is no room for all, the first have it."""
    name_places(axes, [(site.id, place_of(site, map_lon)) for site in sites])


def mark_sites(axes: Axes, sites: Sequence[Site], map_lon: float, label: str) -> list[Artist]:
    """Draw a black triangle at each site, and return the legend's entry, which reads `label`."""
    lons = [near_lon(site.lon, map_lon) for site in sites]
    lats = [site.lat for site in sites]
    return [*axes.plot(lons, lats, "^", color="black", markeredgecolor="white", markersize=7, label=label)]


def draw_sites(axes: Axes, sites: Sequence[Site], map_lon: float, label: str) -> list[Artist]:
    """Mark the sites, name them if they are few, and return the legend's entry."""
    if len(sites) <= MOST_NAMES:
        name_sites(axes, sites, map_lon)
    return mark_sites(axes, sites, map_lon, label)


def draw_legend(axes: Axes, handles: Sequence[Artist]) -> None:
    """Put the legend under the map, where it hides no site. One of over two rows goes in the map's corner."""
    if len(handles) <= 2 * _LEGEND_COLUMNS:
        legend_below(axes, _LEGEND_COLUMNS, handles, gap_pt=12)
    else:
        axes.legend(handles=handles, loc="upper right")


def _end_of_line(site: Site) -> Place:
    """The far end of a site's link, or else a point `_BEAM_KM` along its beam."""
    if site.far_lat is None and site.azimuth_deg is not None:
        lon, lat, _ = travel(site.lon, site.lat, site.azimuth_deg, _BEAM_KM)
        return float(lon), float(lat)
    far_lon, far_lat = site.far_place
    return float(near_lon(far_lon, site.lon)), far_lat


def draw_site_map(axes: Axes, site: Site, terrain: Terrain, colour: str, obstacles: Sequence[Place] = ()) -> None:
    """Draw a map of one site with its link, or else its beam as a dashed line, and mark the `obstacles`."""
    is_link = site.far_lat is not None
    end_lon, end_lat = _end_of_line(site)
    radius_km = 0.2 if is_link else _BEAM_KM
    surroundings = shapely.Point(site.lon, site.lat).buffer(radius_km / KM_PER_DEG)
    draw_ground(axes, frame([surroundings, shapely.Point(end_lon, end_lat)]), terrain)
    axes.plot([site.lon, end_lon], [site.lat, end_lat], "-o" if is_link else "--", color=colour, lw=1.6, ms=4)
    for lon, lat in obstacles:
        axes.plot(near_lon(lon, site.lon), lat, "v", color=VERMILION, mec="black")
    draw_sites(axes, [site], site.lon, "Site")
