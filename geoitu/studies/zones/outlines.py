"""From the excess on a polar grid to polygons.

Each block of radials is contoured alone, by marching squares, and so is the strip between two blocks. A segment goes
from one edge of the grid to another, and the edges have numbers that hold for the whole grid. Following those gives
closed rings, with neither a seam nor a hole at the site.
"""

from collections.abc import Sequence

import numpy as np
import shapely
from shapely import MultiPolygon

from geoitu._arrays import Array
from geoitu._jit import loop, walk
from geoitu.stations.site import Site
from geoitu.studies.zones.radials import Radials
from geoitu.terrain.geodesy import travel
from geoitu.terrain.shapes import valid_multipolygon

# Keeps vertices off the grid's nodes, where two lines could touch.
_LEAST_GAP_DB = 0.01
_BEYOND_KM = 1e-7


@walk
def _over_db(excess_db: Array, row: int, step: int, level_db: float) -> float:
    over_db = excess_db[row, step] - level_db
    return _LEAST_GAP_DB if abs(over_db) < _LEAST_GAP_DB else float(over_db)


@walk
def _corner(number: int) -> tuple[int, int]:
    """The rows and steps from a cell's first corner, going round it. Side k runs from corner k to the next."""
    return (number >> 1) & 1, ((number + 1) >> 1) & 1


@walk
def _edge(row: int, step: int, side: int, size: tuple[int, int]) -> int:
    return 2 * ((row + (side == 2)) % size[0] * size[1] + step + (side == 1)) + side % 2


@loop
def _march(excess_db: Array, level_db: float, first: int, size: tuple[int, int], segments: Array) -> int:
    """How many segments there are. As many as fit get their two edges, and the radial and step at which they start."""
    count, least_db = 0, level_db - _LEAST_GAP_DB
    for row in range(len(excess_db) - 1):
        near, far = excess_db[row], excess_db[row + 1]
        was_over = (near[0] > least_db) + 2 * (far[0] > least_db)
        for step in range(len(near) - 1):
            after = np.uint64(step + 1)
            both, was_over = was_over, (near[after] > least_db) + 2 * (far[after] > least_db)
            if (both | was_over) == 0 or (both & was_over) == 3:
                continue
            corners = (both & 1) + 2 * (was_over & 1) + 2 * (was_over & 2) + 4 * (both & 2)
            # At a saddle, the middle decides whether the two high corners are joined.
            is_joined = near[step] + near[after] + far[step] + far[after] > 4 * level_db
            for side in range(4):
                if not (corners >> side & 1) or corners >> (side + 1) % 4 & 1:
                    continue
                turn = 1 if is_joined else 3
                end = (side + turn) % 4
                while corners >> end & 1 or not corners >> (end + 1) % 4 & 1:
                    end = (end + turn) % 4
                if count < len(segments):
                    (row0, step0), (row1, step1) = _corner(side), _corner(side + 1)
                    high_db = _over_db(excess_db, row + row0, step + step0, level_db)
                    share = high_db / (high_db - _over_db(excess_db, row + row1, step + step1, level_db))
                    segments[count, 0], segments[count, 1] = (
                        _edge(first + row, step, side, size),
                        _edge(first + row, step, end, size),
                    )
                    segments[count, 2] = first + row + row0 + (row1 - row0) * share
                    segments[count, 3] = step + step0 + (step1 - step0) * share
                count += 1
    return count


def segments_of(radials: Radials, first: int, excess_db: Array, level_db: float) -> Array:
    """For the radials from `first` on. `excess_db` must start over the level, and end under it."""
    size, room = (len(radials.counts) - 1, len(radials.distances_km) + 1), 4 * len(excess_db) + excess_db.size // 16
    while (count := _march(excess_db, float(level_db), first, size, segments := np.empty((room, 4)))) > room:
        room = count
    return segments[:count].copy()


@loop
def _follow(following: Array, order: Array, rings: Array) -> None:
    """Put the segments in the order of their rings, and number those. It spoils `following`."""
    done = ring = 0
    for start in range(len(following)):
        ring, here = ring + (following[start] >= 0), start
        while following[here] >= 0:
            order[done], rings[done], done, last = here, ring - 1, done + 1, here
            here, following[last] = following[last], -1


def _rings(site: Site, radials: Radials, blocks: Sequence[Array]) -> Array:
    starts, ends, rows, steps = np.concatenate(blocks).T
    following, order, owners = np.empty((3, len(starts)), dtype=np.int64)
    following[ends.argsort()] = starts.argsort()
    _follow(following, order, owners)
    distances_km = np.append(radials.distances_km, radials.distances_km[-1] + _BEYOND_KM)
    azimuths_deg = np.interp(rows[order], np.arange(len(radials.azimuths_deg)), radials.azimuths_deg)
    lons, lats, _ = travel(
        site.lon, site.lat, azimuths_deg, np.interp(steps[order], np.arange(len(distances_km)), distances_km)
    )
    return np.asarray(shapely.linearrings(np.column_stack([lons, lats]), indices=owners))


def polygons_of(site: Site, radials: Radials, blocks: Sequence[Array]) -> MultiPolygon:
    rings = _rings(site, radials, blocks)
    # A segment keeps higher ground to its left in steps and radials, and azimuths run clockwise, which mirrors that.
    is_hole = shapely.is_ccw(rings)
    shells, holes = rings[~is_hole], rings[is_hole]
    filled = shapely.polygons(shells)
    order = np.argsort(-shapely.area(filled))
    shells, filled = shells[order], filled[order]

    # A hole belongs to the smallest shell round it, which is the last in that order.
    shell_of = np.zeros(len(holes), dtype=int)
    around, inside = shapely.STRtree(shapely.get_point(holes, 0)).query(filled, predicate="intersects")
    np.maximum.at(shell_of, inside, around)
    owners = np.concatenate([np.arange(len(shells)), shell_of])
    order = np.argsort(owners, kind="stable")
    return valid_multipolygon(shapely.polygons(np.concatenate([shells, holes])[order], indices=owners[order]))


def known_ground(site: Site, radials: Radials, first_unknown: Array) -> shapely.Polygon:
    """The star round the site within which every path is over known ground."""
    last_known_km = np.maximum(radials.distances_km[first_unknown - 1], radials.distances_km[1] / 2)
    radii_km = np.where(first_unknown < radials.counts, last_known_km, 1.02 * radials.reach_km)
    wedges_km = np.minimum(radii_km[:-1], radii_km[1:])
    before_km, azimuths_deg = np.roll(wedges_km, 1), radials.azimuths_deg[:-1]
    keep = np.column_stack([before_km != wedges_km, np.ones(len(wedges_km), dtype=bool)])
    lons, lats, _ = travel(site.lon, site.lat, azimuths_deg[:, None], np.column_stack([before_km, wedges_km]))
    return shapely.Polygon(np.column_stack([lons[keep], lats[keep]]))
