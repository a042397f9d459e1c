"""What a header means: the column, the end of a link, and the unit."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from geoitu.io.registers.spellings import plain
from geoitu.stations.pattern_table import DIPOLE_DBI

Unit = tuple[float, float, float]  # times, over, plus: dividing keeps 28850 MHz exactly 28.85 GHz
SAME: Unit = (1, 1, 0)
ENDS = ("tx", "rx", "a", "b")
PARTS = ("deg", "min", "sec", "hemisphere")
_HERTZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}
_DEGREES = dict.fromkeys(["", "deg", "degree", "degrees", "degtrue", "dd", "decimal", "wgs84", "degwgs84"], SAME)
_METRES = dict.fromkeys(["", "m", "metres", "meters"], SAME) | dict.fromkeys(["ft", "feet"], (3048, 10_000, 0))


def _lengths(*datums: str) -> dict[str, Unit]:
    return {
        name: unit for key, unit in _METRES.items() for datum in ("", *datums) for name in (key + datum, datum + key)
    }


# By the ending of our column's name. Where "" is a key, the unit may go unsaid.
_UNITS: dict[str, dict[str, Unit]] = {
    "_dbw_mhz": {"dbwmhz": SAME, "dbmmhz": (1, 1, -30), "dbwhz": (1, 1, 60), "dbmhz": (1, 1, 30), "dbwkhz": (1, 1, 30)},
    "_ghz": {name: (1, 1e9 / size, 0) for name, size in _HERTZ.items()},
    "_mhz": {name: (max(size / 1e6, 1), max(1e6 / size, 1), 0) for name, size in _HERTZ.items()},
    "_dbw": {"dbw": SAME, "dbm": (1, 1, -30)},
    "_dbi": {"": SAME, "dbi": SAME, "db": SAME, "dbd": (1, 1, DIPOLE_DBI)},
    "_db": {"": SAME, "db": SAME},
    "elevation_m": _lengths("amsl", "asl", "npm"),
    "_m": _lengths("agl", "npt"),
    "_deg": _DEGREES,
    "lat": _DEGREES,
    "lon": _DEGREES,
}
PER_HERTZ = [unit for name, unit in _UNITS["_dbw_mhz"].items() if name not in ("dbwmhz", "dbmmhz")]
_ALIASES = {
    "id": "siteid stationid linkid identifier lp",
    "lat": "latitude szgeo sidlat y",
    "lon": "longitude long lng dlgeo sidlong sidlon x",
    "antenna_height_m": "height antheight hant",
    "frequency_ghz": "freq f centrefrequency centerfrequency",
    "bandwidth_mhz": "bw channelwidth channelbandwidth szerkan",
    "gain_dbi": "antennagain antgain zyskant",
    "azimuth_deg": "az bearing antennaazimuth azymut",
    "elevation_deg": "elevationangle antennaelevation",
    "ground_elevation_m": "groundheight siteelevation elevation hter",
    "pattern": "antennapattern",
    "noise_figure_db": "nf",
    "atpc_range_db": "atpc",
}
_PART_NAMES = {"min": "min", "minutes": "min", "sec": "sec", "seconds": "sec"}
_PART_NAMES |= dict.fromkeys(["ns", "ew", "dir", "direction", "hem", "hemisphere"], "hemisphere")


class Meaning(NamedTuple):
    """`unit` is None where it is needed and not known. The lowest `rank` wins a column."""

    column: str
    unit: Unit | None = SAME
    end: str = ""
    part: str = "deg"
    rank: int = 0


def squeeze(text: str) -> str:
    return re.sub(r"[\W_]", "", plain(text).lower().replace("°", "deg"))


def _ending(column: str) -> str:
    return next((ending for ending in _UNITS if column.endswith(ending)), "")


def units_of(column: str) -> dict[str, Unit]:
    return _UNITS.get(_ending(column), {"": SAME})


def is_unit(text: str) -> bool:
    return any(squeeze(text) in units for units in _UNITS.values())


def hemispheres_of(column: str) -> str | None:
    return {"lat": "NS", "lon": "EW"}.get(column.removeprefix("far_"))


class Vocabulary:
    """All the headers that stand for a set of columns."""

    def __init__(self, columns: Mapping[str, type]) -> None:
        self.columns = columns
        self._known: dict[str, Meaning] = {}
        self._stems: dict[str, str] = {}
        for column in columns:
            near = column.removeprefix("far_")
            own = re.sub(r"(_dbw_mhz|_[gm]hz|_db[wi]?|_m|_deg)$", "", near).replace("_", "")
            for name in (own, *_ALIASES.get(near, "").split()):
                stem = name if near == column else f"far{name}"
                self._stems.setdefault(stem, column)
                for word, unit in units_of(column).items():
                    self._known.setdefault(stem + word, Meaning(column, unit, rank=2))
                # xmin and ymin are the bounds of a shape, not minutes of arc.
                for word, part in _PART_NAMES.items() if hemispheres_of(column) and len(name) > 1 else ():
                    self._known[stem + word] = Meaning(column, part=part, rank=2)
        self._known.pop("elevation", None)  # an angle or a height
        self._known |= {squeeze(column): Meaning(column, rank=1) for column in columns}

    def meaning(self, header: str) -> Meaning | None:
        header = plain(header)
        if header.lower() in self.columns:
            return Meaning(header.lower())
        if known := self._known.get(squeeze(header)):
            return known
        end = ""
        for match in re.finditer(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", re.split(r"[(\[]", header)[0]):
            if match[0].lower() in ENDS:
                end, header = match[0].lower(), header[: match.start()] + header[match.end() :]
                break
        if known := self._known.get(squeeze(header)):
            return known._replace(end=end, rank=2)
        column = self._stems.get(squeeze(re.split(r"[(\[]", header)[0]))
        return Meaning(column, None, end, rank=3) if column and self.columns[column] is float else None
