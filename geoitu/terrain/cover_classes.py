"""The clutter height of each class of land cover, by the categories of P.452-18 Table 3."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple


class Classes(NamedTuple):
    name: str
    heights_m: Mapping[int, float]
    water: frozenset[int]


def _classes(name: str, water: Iterable[int], open_land: Iterable[int], heights_m: Mapping[int, float]) -> Classes:
    return Classes(name, dict.fromkeys([*water, *open_land], 0.0) | dict(heights_m), frozenset(water))


# CORINE's pixels hold either a class's place in this list, from 1, or the class itself.
_CORINE = (111, 112, 121, 122, 123, 124, 131, 132, 133, 141, 142, 211, 212, 213, 221, 222, 223, 231, 241, 242, 243, 244)
_CORINE_NATURE = (311, 312, 313, 321, 322, 323, 324, 331, 332, 333, 334, 335, 411, 412, 421, 422, 423)
_CORINE_WATER = (511, 512, 521, 522, 523)
_CORINE_M = {111: 20.0, 112: 10.0, 121: 10.0, 311: 15.0, 312: 15.0, 313: 15.0}
_PLACES = {code: place for place, code in enumerate((*_CORINE, *_CORINE_NATURE, *_CORINE_WATER), 1)}

# Clutter shields, so a class that spans two categories takes the lower: WorldCover's 50 is a village as well as a city.
CLASSES = {
    "worldcover": _classes("worldcover", [80], [20, 30, 40, 60, 70, 90, 95, 100], {10: 15.0, 50: 10.0}),
    "corine": _classes(
        "corine",
        [*_CORINE_WATER, *(_PLACES[code] for code in _CORINE_WATER)],
        [*_PLACES, *_PLACES.values()],
        _CORINE_M | {_PLACES[code]: height_m for code, height_m in _CORINE_M.items()},
    ),
    "nlcd": _classes(
        "nlcd",
        [11],
        [12, 21, 31, 51, 52, 71, 72, 73, 74, 81, 82, 95],
        {22: 10.0, 24: 20.0} | dict.fromkeys((23, 41, 42, 43, 90), 15.0),
    ),
}
# What these products write where they have no data, declared or not
BLANK_CODES = (0, 48, 127, 128, 250, 255, 999)
