"""Polygons in longitude and latitude."""

import numpy as np
import shapely
from shapely import MultiPolygon

from geoitu._arrays import Array
from geoitu.terrain import geodesy
from geoitu.terrain.geodesy import near_lon


def _polygons(geometries: Array | shapely.Geometry) -> Array:
    parts = shapely.get_parts(shapely.get_parts(geometries))
    return np.asarray(parts[(shapely.get_type_id(parts) == shapely.GeometryType.POLYGON) & ~shapely.is_empty(parts)])


def valid_multipolygon(geometries: Array | shapely.Geometry) -> MultiPolygon:
    """The polygons among `geometries` as one valid MultiPolygon."""
    parts = _polygons(geometries)
    whole = shapely.multipolygons(parts) if len(parts) else MultiPolygon()
    if whole.is_valid:
        return whole
    return MultiPolygon(list(_polygons(shapely.make_valid(whole, method="structure", keep_collapsed=False))))


def divide(whole: MultiPolygon, area: shapely.Polygon) -> tuple[MultiPolygon, MultiPolygon]:
    """The parts of `whole` inside `area`, and outside it. Only those on its edge are cut."""
    parts = shapely.get_parts(whole)
    shapely.prepare(area)
    inside, touching = shapely.contains_properly(area, parts), shapely.intersects(area, parts)
    cut = shapely.multipolygons(parts[touching & ~inside]) or MultiPolygon()
    return (
        valid_multipolygon(np.append(parts[inside], shapely.intersection(cut, area))),
        valid_multipolygon(np.append(parts[~touching], shapely.difference(cut, area))),
    )


def for_map(shape: MultiPolygon) -> MultiPolygon:
    """Cut at the antimeridian, with shells anticlockwise (RFC 7946 §3.1.6 and §3.1.9)."""
    west, _, east, _ = shape.bounds
    if west < -180 or east > 180:
        sides = [
            shapely.transform(
                shapely.intersection(shape, shapely.box(turn - 180, -90, turn + 180, 90)),
                lambda positions, turn=turn: positions - (turn, 0),
            )
            for turn in (-360, 0, 360)
        ]
        shape = valid_multipolygon(np.array(sides))
    return shapely.orient_polygons(shape)


def simplified_outward(shape: MultiPolygon, tolerance_m: float) -> MultiPolygon:
    """A shape with fewer vertices that still covers all of `shape`. It is grown first, so that no edge cuts in."""
    if shape.is_empty:
        return shape
    _, south, _, north = shape.bounds
    per_deg_m = 1000 * geodesy.KM_PER_DEG * np.array([np.cos(np.radians((south + north) / 2)), 1])
    flat = shapely.transform(shape, lambda positions: positions * per_deg_m)
    # Straightening first makes the growing quick.
    rough = shapely.simplify(flat, 0.05 * tolerance_m)
    grown = shapely.buffer(rough, 0.8 * tolerance_m, join_style="mitre", mitre_limit=1.2)
    simplified = valid_multipolygon(
        shapely.transform(grown.simplify(0.72 * tolerance_m), lambda positions: positions / per_deg_m)
    )
    shapely.prepare(simplified)
    if simplified.covers(shape):
        return simplified
    missed = shapely.buffer(shape.difference(simplified), 0.05 * tolerance_m / per_deg_m[1], join_style="mitre")
    return valid_multipolygon(shapely.union(simplified, missed))


def area_km2(shape: MultiPolygon) -> float:
    """On the WGS 84 ellipsoid, through its cylindrical equal-area projection."""
    squared = geodesy.WGS84.es

    def equal_area(positions: Array) -> Array:
        sine = np.sin(np.radians(positions[:, 1]))
        y = sine * (1 + sine * sine * (2 / 3 * squared + 3 / 5 * squared**2 * sine * sine))
        return np.column_stack([np.radians(positions[:, 0]), y])

    return float(shapely.transform(shape, equal_area).area * (geodesy.WGS84.b / 1000) ** 2)


def farthest_km(shape: MultiPolygon, lon: float, lat: float) -> float:
    """The distance from a position to the shape's farthest vertex."""
    lons, lats = shapely.get_coordinates(shape).T
    rough_km = geodesy.rough_distance_km(lon, lat, lons, lats)
    near_top = rough_km >= 0.99 * rough_km.max()
    return float(geodesy.bearing(lon, lat, lons[near_top], lats[near_top])[1].max())


def line_between(lon: float, lat: float, end_lon: float, end_lat: float) -> shapely.MultiLineString:
    """A straight line in longitude and latitude, cut at the antimeridian."""
    far_lon = near_lon(end_lon, lon)
    if abs(far_lon) <= 180:
        if (lon, lat) == (far_lon, end_lat):
            far_lon += 1e-9  # a line of no length is invalid
        return shapely.MultiLineString([[(lon, lat), (far_lon, end_lat)]])
    edge = np.copysign(180, far_lon)
    edge_lat = lat + (end_lat - lat) * (edge - lon) / (far_lon - lon)
    return shapely.MultiLineString([[(lon, lat), (edge, edge_lat)], [(-edge, edge_lat), (end_lon, end_lat)]])
