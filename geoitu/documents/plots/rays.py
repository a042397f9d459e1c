"""A map of sites, each coloured by whether its ray clears the terrain."""

import math
from collections.abc import Sequence

import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from geoitu.documents import colours
from geoitu.documents.plots import maps
from geoitu.stores.layers import Row
from geoitu.terrain.geodesy import near_lon
from geoitu.terrain.model import Terrain

# As in styles/rays.qml. They are drawn in this order, so that a clear ray hides no other.
_MARKERS = {"clear": "o", "grazing": "s", "blocked": "D", "unassessed": "^"}
_TICK_SHARE_OF_WIDTH = 0.04
# The least ground that is shown around a site
_BORDER_DEG = 0.02


def _tick(place: maps.Place, azimuth_deg: float, bounds: maps.Bounds) -> list[maps.Place]:
    """The two ends of a short line from `place` along an azimuth. It is equally long on paper in every direction."""
    lon, lat = place
    west, _, east, _ = bounds
    length_deg = _TICK_SHARE_OF_WIDTH * (east - west)
    east_deg = length_deg * math.sin(math.radians(azimuth_deg))
    north_deg = length_deg * math.cos(math.radians(azimuth_deg)) * maps.squeeze_of(bounds)
    return [place, (lon + east_deg, lat + north_deg)]


def draw_rays(axes: Axes, rows: Sequence[Row], terrain: Terrain | None) -> None:
    """Mark each row's site by its ray's `status`, with a tick along its `azimuth_deg`. A few sites are named too."""
    map_lon = rows[0]["geometry"].x
    places = [(float(near_lon(row["geometry"].x, map_lon)), row["geometry"].y) for row in rows]
    bounds = maps.frame([shapely.MultiPoint(places).envelope.buffer(_BORDER_DEG)])
    maps.draw_ground(axes, bounds, terrain)
    for status, marker in _MARKERS.items():
        rays = [(place, row["azimuth_deg"]) for place, row in zip(places, rows, strict=True) if row["status"] == status]
        if not rays:
            continue
        colour = colours.RAY_STATUSES[status]
        ticks = [_tick(place, azimuth_deg, bounds) for place, azimuth_deg in rays if azimuth_deg is not None]
        axes.add_collection(LineCollection(ticks, colors=colour, linewidths=1.6), autolim=False)
        lons, lats = zip(*(place for place, _ in rays), strict=True)
        label = f"{status.capitalize()} ({len(rays):,})"
        axes.plot(lons, lats, marker, color=colour, markersize=6, markeredgecolor="white", label=label)
    axes.set_title("Clearance of each site's ray")
    maps.draw_legend(axes, axes.get_legend_handles_labels()[0])
    if len(rows) <= maps.MOST_NAMES:
        maps.name_places(axes, [(row["site_id"], place) for row, place in zip(rows, places, strict=True)])
