"""Buildings, from a vector layer or a table."""

import os
from pathlib import Path

import pyogrio
import shapely

from geoitu.errors import InputError
from geoitu.io.text import check_file
from geoitu.stations.obstacle import Building


def read_obstacles(path: str | os.PathLike[str]) -> list[Building]:
    """Footprints with `height_m`, or points or rows of `lat` and `lon` that also have `width_m`."""
    check_file(Path(path))
    try:
        frame = pyogrio.read_dataframe(path).rename(columns=str.lower)
    except RuntimeError as error:
        raise InputError(f"{path}: is not a table or a vector layer ({error})") from error
    if "geometry" in frame:
        frame = frame.to_crs("EPSG:4326").explode()
    buildings = []
    for number, row in enumerate(frame.replace("", None).to_dict("records"), 1):
        try:
            names = ("height_m", "width_m", "ground_elevation_m")
            sizes = {name: float(row[name]) for name in names if row.get(name) is not None and row[name] == row[name]}
            shape = row.get("geometry") or shapely.Point(float(row["lon"]), float(row["lat"]))
            buildings.append(Building(id=str(row.get("id", number)), geometry=shape, **sizes))
        except (ValueError, KeyError, TypeError) as error:
            raise InputError(f"{path}: row {number}: {error}") from None
    return buildings
