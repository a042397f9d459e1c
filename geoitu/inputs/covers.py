"""Land cover and climatic zones, from their files."""

from pathlib import Path

from geoitu.errors import InputError, choices_hint
from geoitu.inputs.registers.features import read_records
from geoitu.inputs.registers.headers import squeeze
from geoitu.options.models import CoverOptions
from geoitu.options.option import Location
from geoitu.stations.validation import Cells
from geoitu.terrain.classes import ClassRaster
from geoitu.terrain.cover import Cover
from geoitu.terrain.cover_classes import CLASSES, Classes
from geoitu.terrain.model import Terrain

_IS_WATER = dict.fromkeys(("1", "yes", "y", "true", "x", "water", "sea"), True)
_IS_WATER |= dict.fromkeys(("", "0", "no", "n", "false"), False)


def _read_classes(source: Location) -> Classes:
    if (name := squeeze(str(source)).removeprefix("esa")) in CLASSES:
        return CLASSES[name]
    if not Path(source).suffix:
        raise InputError(f"`land_cover_classes` cannot be {str(source)!r}: {choices_hint(name, CLASSES)}, or a table")
    codes: set[float] = set()

    def faults_of(cells: Cells) -> dict[str, str]:
        faults = {}
        if cells["code"] not in range(32_001) or cells["code"] in codes:
            faults["code"] = "must be a whole number up to 32,000, and given once"
        if not 0 <= cells["height_m"] <= 200:
            faults["height_m"] = "must be from 0 to 200"
        if squeeze(cells.get("water", "")) not in _IS_WATER:
            faults["water"] = "must be yes or no"
        codes.add(cells["code"])
        return faults

    columns: dict[str, type] = {"code": float, "height_m": float, "water": str}
    rows = read_records(source, "code", faults_of, columns=columns, needed=["code", "height_m"])
    water = frozenset(int(row["code"]) for row in rows if _IS_WATER[squeeze(row.get("water", ""))])
    return Classes(Path(source).name, {int(row["code"]): row["height_m"] for row in rows}, water)


def read_cover(options: CoverOptions, terrain: Terrain) -> Cover:
    land, climate = (
        ClassRaster(Path(source)) if source else None
        for source in (options.land_cover, getattr(options, "climatic_zones", None))
    )
    cover = Cover(land, _read_classes(options.land_cover_classes or "worldcover"), climate)
    cover.check(terrain)
    return cover
