"""A register file as sites."""

import csv
import io
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import shapely

from geoitu.errors import InputError, Problem, RegisterError
from geoitu.io.text import read_text
from geoitu.stations.frames import frame_of
from geoitu.stations.site import COLUMNS, REQUIRED, Site
from geoitu.stations.understanding import Role, understand

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


class Register(NamedTuple):
    """`extras` holds, by site id, the columns that geoitu only carries through."""

    source: str
    sites: list[Site]
    extras: dict[str, dict[str, Any]]
    extra_fields: dict[str, type]

    def rows(self) -> list[dict[str, Any]]:
        points = shapely.points([(site.lon, site.lat) for site in self.sites])
        return [
            site.model_dump() | self.extras[site.id] | {"geometry": point}
            for site, point in zip(self.sites, points, strict=True)
        ]


def read_register(path: Path, role: Role | None) -> Register:
    text = read_text(path)
    delimiter = max(",;\t", key=text.lstrip().partition("\n")[0].count)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter)
    rows = [(number, [cell.strip() for cell in row]) for number, row in enumerate(reader, 1) if "".join(row).strip()]
    if len(rows) < 2:
        raise InputError(f"{path}: holds no sites")
    names = [name.lower() if name.lower() in COLUMNS else name for name in rows[0][1]]
    names = [
        f"{name}_1" if name.lower() in ("fid", "geom", "geometry", "run_id", "fingerprint") else name for name in names
    ]
    if absent := [name for name in REQUIRED if name not in names]:
        raise InputError(f"{path}: has no column {', '.join(absent)}")
    register = Register(str(path), [], {}, {name: str for name in names if name and name not in COLUMNS})
    problems = []
    for number, row in rows[1:]:
        texts = {name: cell for name, cell in zip(names, row, strict=False) if cell}
        cells: dict[str, Any] = {name: cell for name, cell in texts.items() if name in COLUMNS}
        for name in [name for name in cells if COLUMNS[name] is float]:
            try:
                cells[name] = float(cells[name])
            except ValueError:
                continue
        site = understand(cells, role)
        faults = site if isinstance(site, list) else []
        if texts.get("id") in register.extras:
            faults.append(("id", "is used twice"))
        if any(row[len(names) :]):
            faults.append(("row", "has more cells than the header"))
        problems += [Problem(number, texts.get("id"), name, texts.get(name), cause) for name, cause in faults]
        register.extras[texts.get("id", "")] = {name: texts.get(name) for name in register.extra_fields}
        if isinstance(site, Site):
            register.sites.append(site)
    if problems:
        raise RegisterError(str(path), problems)
    return register


def read_sites(path: str | os.PathLike[str], *, role: Role | None = None) -> "GeoDataFrame":
    """Read a register. With `role`, its sites must also hold what studies of that role need."""
    register = read_register(Path(path), role)
    rows = register.rows()
    return frame_of(rows, COLUMNS | register.extra_fields, [row["geometry"] for row in rows])
