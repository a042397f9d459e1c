"""Land cover and climatic zones, from their files."""

from pathlib import Path

from geoitu.errors import InputError, Problem, RegisterError, choices_hint
from geoitu.io.registers.headers import Vocabulary, squeeze
from geoitu.io.registers.mapping import Layout
from geoitu.io.registers.records import sheet_of
from geoitu.io.registers.sources import open_source
from geoitu.options.models import CoverOptions
from geoitu.options.option import Location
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
    vocabulary = Vocabulary({"code": float, "height_m": float, "water": str})
    sheet = sheet_of(open_source(source, vocabulary, Layout(), of_sites=False), vocabulary)
    sheet.check()
    heights_m, water, problems = dict[int, float](), set(), []
    for entry in sheet.entries:
        cells = entry.cells[""]
        code, height_m, is_water = (
            cells.get("code"),
            cells.get("height_m"),
            _IS_WATER.get(squeeze(cells.get("water", ""))),
        )
        faults = {
            "code": "must be a whole number up to 32,000, and given once"
            * (not isinstance(code, float) or code not in range(32_001) or code in heights_m),
            "height_m": "must be from 0 to 200" * (not isinstance(height_m, float) or not 0 <= height_m <= 200),
            "water": "must be yes or no" * (is_water is None),
        }
        problems += [Problem(entry.row, None, n, sheet.typed(entry, "", n), why) for n, why in faults.items() if why]
        if not any(faults.values()):
            heights_m[int(cells["code"])] = cells["height_m"]
            water |= {int(cells["code"])} if is_water else set()
    if problems:
        raise RegisterError(sheet.label, problems)
    if not heights_m:
        raise InputError(f"{sheet.label}: holds no classes")
    return Classes(Path(source).name, heights_m, frozenset(water))


def read_cover(options: CoverOptions, terrain: Terrain) -> Cover:
    land, climate = (
        ClassRaster(Path(source)) if source else None
        for source in (options.land_cover, getattr(options, "climatic_zones", None))
    )
    cover = Cover(land, _read_classes(options.land_cover_classes or "worldcover"), climate)
    cover.check(terrain)
    return cover
