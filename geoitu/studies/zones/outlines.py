"""From the excess on a polar grid to polygons.

Each block of radials is contoured alone, as lines. Lines that leave a block are joined to those
of the next, the last block to the first, so there is neither a seam nor a hole at the site.
"""

from collections.abc import Iterable
from typing import NamedTuple, cast

import contourpy
import numpy as np
import shapely
from shapely import MultiPolygon

from geoitu._arrays import Array
from geoitu.stations.site import Site
from geoitu.studies.zones.radials import Radials
from geoitu.terrain.geodesy import travel
from geoitu.terrain.shapes import valid_multipolygon

Crossing = tuple[int, int]  # a radial, and the step in which a line crosses it

# Keeps vertices off the grid's nodes, where two lines could touch.
_LEAST_GAP_DB = 0.01
_BEYOND_KM = 1e-7


class Lines(NamedTuple):
    """Longitudes and latitudes. `pieces` go from the crossing they start at to the one they end at."""

    rings: list[Array]
    pieces: dict[Crossing, tuple[Array, Crossing]]


def contour_block(site: Site, radials: Radials, first: int, excess_db: Array, level_db: float) -> Lines:
    """`excess_db` must be over the level in its first column, and under it in its last."""
    # Beyond the last step that any radial has over the level, there is nothing to contour.
    width = np.flatnonzero((excess_db > level_db - _LEAST_GAP_DB).any(axis=0))[-1] + 2
    over_db = excess_db[:, :width] - level_db
    over_db[np.abs(over_db) < _LEAST_GAP_DB] = _LEAST_GAP_DB
    generator = contourpy.contour_generator(z=over_db, line_type="ChunkCombinedOffset")
    (points,), (offsets,) = cast(tuple[list[Array], list[Array]], generator.lines(0.0))

    steps, rows = points[:, 0], points[:, 1] + first
    distances_km = np.append(radials.distances_km, radials.distances_km[-1] + _BEYOND_KM)
    lons, lats, _ = travel(
        site.lon,
        site.lat,
        np.interp(rows, np.arange(len(radials.azimuths_deg)), radials.azimuths_deg),
        np.interp(steps, np.arange(len(distances_km)), distances_km),
    )
    positions = np.column_stack([lons, lats])

    def crossing(index: int) -> Crossing:
        return round(rows[index]) % (len(radials.azimuths_deg) - 1), int(steps[index])

    lines = Lines([], {})
    starts, ends = offsets[:-1].astype(int), offsets[1:].astype(int) - 1
    closed = (points[starts] == points[ends]).all(axis=1)
    for start, end, is_ring in zip(starts.tolist(), ends.tolist(), closed.tolist(), strict=True):
        if is_ring:
            lines.rings.append(positions[start:end])
        else:
            lines.pieces[crossing(start)] = positions[start:end], crossing(end)
    return lines


def _joined(blocks: Iterable[Lines]) -> list[Array]:
    rings, pieces = [], {}
    for lines in blocks:
        rings += lines.rings
        pieces.update(lines.pieces)
    while pieces:
        start, (positions, end) = pieces.popitem()
        parts = [positions]
        while end != start:
            positions, end = pieces.pop(end)
            parts.append(positions)
        rings.append(np.concatenate(parts))
    return rings


def polygons_of(blocks: Iterable[Lines]) -> MultiPolygon:
    positions = _joined(blocks)
    owners = np.repeat(np.arange(len(positions)), [len(ring) for ring in positions])
    rings = shapely.linearrings(np.concatenate(positions), indices=owners)
    # contourpy keeps higher ground to its left, and azimuths run clockwise, which mirrors that.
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
