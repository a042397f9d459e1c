"""What a header means: the column, the end of a link, and the unit."""

import math
import re
from collections.abc import Collection, Mapping
from typing import NamedTuple

from geoitu.inputs.registers.spellings import plain
from geoitu.stations.pattern_table import DIPOLE_DBI


class Unit(NamedTuple):
    """How a value is converted into our own unit: `value * times / over + plus`.

    Dividing keeps 28850 MHz exactly 28.85 GHz. A linear unit, such as the watt, goes to decibels before `plus`.
    """

    times: float = 1
    over: float = 1
    plus: float = 0
    is_linear: bool = False
    # Whether it is a density per hertz or kilohertz. This tells dBm/kHz from dBW/MHz, which convert alike.
    is_spectral: bool = False

    def convert(self, size: float) -> float:
        if not self.is_linear:
            return size if self == SAME else size * self.times / self.over + self.plus
        if size <= 0:
            raise ValueError("must be above 0")
        return 10 * math.log10(size) + self.plus


SAME = Unit()
# The words by which a header names an end of a link
ENDS = ("tx", "rx", "a", "b")
# The columns over which a coordinate may be spread
PARTS = ("deg", "min", "sec", "hemisphere")
_HERTZ = {"GHz": 1e9, "MHz": 1e6, "kHz": 1e3, "Hz": 1.0}
_DEGREES = dict.fromkeys(
    ["deg", "", "degree", "degrees", "degtrue", "degt", "dd", "decimal", "wgs84", "degwgs84"], SAME
)
_METRES = dict.fromkeys(["m", "", "metres", "meters"], SAME) | dict.fromkeys(["ft", "feet"], Unit(3048, 10_000))
_WATTS = {"dBW": SAME, "dBm": Unit(plus=-30), "W": Unit(is_linear=True), "watts": Unit(is_linear=True)}
_WATTS |= {"mW": Unit(plus=-30, is_linear=True), "kW": Unit(plus=30, is_linear=True)}
_SPECTRAL = {
    f"{name}/{width}": unit._replace(plus=unit.plus + 10 * math.log10(1e6 / hertz), is_spectral=True)
    for width, hertz in {"Hz": 1, "kHz": 1e3, "4 kHz": 4e3, "40 kHz": 4e4}.items()
    for name, unit in _WATTS.items()
    if not unit.is_linear
}
PER_HERTZ = set(_SPECTRAL.values())
# Of a tilt that counts downward, or a coordinate that counts to the south or the west
BACKWARD = Unit(times=-1)
# These datums lie within 2 m of WGS 84.
_PLACES = _DEGREES | dict.fromkeys(["dms", "nad83", "etrs89", "gda94", "gda2020", "nzgd2000", "sirgas2000"], SAME)


def _toward(forward: str, backward: str) -> dict[str, Unit]:
    """The units of a coordinate, with those that name a hemisphere: `deg W`, `W` and `West`."""
    sides = {forward: SAME, backward: BACKWARD}
    return _PLACES | {name: unit for side, unit in sides.items() for name in (f"deg {side[0]}", side[0], side)}


def _lengths(*datums: str) -> dict[str, Unit]:
    """The units of a height, alone or with its datum on either side: `m agl` and `agl m`."""
    return {
        name: unit for key, unit in _METRES.items() for datum in ("", *datums) for name in (key + datum, datum + key)
    }


ORBIT_LONGITUDES = ("satellite_lon_deg", "arc_west_deg", "arc_east_deg")
# By the ending of our column's name. Where "" is a key, the unit may go unsaid.
_NAMED_UNITS: dict[str, dict[str, Unit]] = {
    "_dbw_mhz": {f"{name}/MHz": unit for name, unit in _WATTS.items()} | _SPECTRAL,
    "_ghz": {name: Unit(1, 1e9 / size) for name, size in _HERTZ.items()},
    "_mhz": {name: Unit(max(size / 1e6, 1), max(1e6 / size, 1)) for name, size in _HERTZ.items()},
    "_dbw": _WATTS,
    "_k": {"K": SAME, "": SAME, "kelvin": SAME},
    "_dbi": {"dBi": SAME, "": SAME, "dB": SAME, "dBd": Unit(plus=DIPOLE_DBI)},
    "_db": {"dB": SAME, "": SAME},
    "elevation_m": _lengths("amsl", "asl", "npm"),
    "_m": _lengths("agl", "npt"),
    "elevation_deg": _DEGREES | {"deg down": BACKWARD},
    **dict.fromkeys(ORBIT_LONGITUDES, _toward("East", "West")),
    "_deg": _DEGREES,
    "lat": _toward("North", "South"),
    "lon": _toward("East", "West"),
    "easting": {"": SAME, "m": SAME},
    "northing": {"": SAME, "m": SAME},
}
# Other names of our columns, squeezed and without their units. The Polish ones are UKE's.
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
# Less certain names. If such a header lacks its unit, or another means the same column, it is ignored with a warning.
_WEAK_ALIASES = {
    "antenna_height_m": "heightaboveground antennaheightaboveground antennacentreline antennacenterline centerline",
    "frequency_ghz": "gofrequency gofreq frequencygo freqgo forwardfrequency assignedfrequency carrierfrequency",
    "return_frequency_ghz": "returnfreq frequencyreturn freqreturn reversefrequency backfrequency pairedfrequency",
    "bandwidth_mhz": "chbw chanbw channelbw chwidth"
    " channelspacing chspacing channelsize occupiedbandwidth necessarybandwidth",
    "azimuth_deg": "azim azi antazimuth antaz",
    "elevation_deg": "uptilt elevangle elangle",
    "ground_elevation_m": "groundlevel groundelev groundalt groundaltitude"
    " siteheight sitealtitude terrainheight heightabovesealevel",
    "max_interference_dbw": "interferencelimit maximuminterference maxinterf interferencethreshold"
    " permissibleinterference permittedinterference allowedinterference",
    "max_short_term_dbw": "shorttermlimit shortterminterferencelimit",
    "min_elevation_deg": "minimumelevation minelev minimumelevationangle minelevationangle",
    "noise_figure_db": "noisefig receivernoisefigure",
    "eirp_dbw": "maxeirp maximumeirp totaleirp",
    "eirp_density_dbw_mhz": "eirp eirpsd eirpspectraldensity eirppsd",
    "power_dbw": "transmitpower transmitterpower outputpower poweroutput pwr",
    "noise_temperature_k": "noisetemp systemnoisetemperature systemtemperature tsys",
    "satellite_lon_deg": "satellitelongitude satlon orbitalposition",
    "easting": "eastings utmeasting utmx utme",
    "northing": "northings utmnorthing utmy utmn",
    "utm_zone": "zone",
    "grid_reference": "ngr mgrs usng utm gridref osgridref osgridreference nationalgridreference",
}
# An earth station's row has no far end, so these are its own two directions.
_STATION_ALIASES = {
    "frequency_ghz": "uplinkfrequency uplinkfreq transmitfrequency",
    "bandwidth_mhz": "uplinkbandwidth transmitbandwidth",
    "gain_dbi": "uplinkgain transmitgain",
    "receive_frequency_ghz": "rxfrequency rxfreq downlinkfrequency downlinkfreq",
    "receive_bandwidth_mhz": "rxbandwidth rxbw downlinkbandwidth",
    "receive_gain_dbi": "rxgain rxantennagain downlinkgain",
}
_DOWNTILTS = ("downtilt", "antennadowntilt", "mechanicaldowntilt", "mechdowntilt")
_PART_NAMES = {"min": "min", "minutes": "min", "sec": "sec", "seconds": "sec"}
_PART_NAMES |= dict.fromkeys(["ns", "ew", "dir", "direction", "hem", "hemisphere"], "hemisphere")
# A shapefile keeps only so many letters of a field's name.
_CUT_TO = 10
# Ranks: how surely a header means its column. Where two headers mean one column, the lower rank wins.
# A header that lacks its unit has 1 added to its rank.
MAPPED_WITH_UNIT = -2  # the user mapped it to the column, and named its unit
MAPPED = -1  # the user mapped it to the column
EXACT = 0  # our own name
RESPELT = 1  # our own name, with other punctuation
ALIAS = 2  # another usual name
CUT = 2.5  # our own name cut short, or with another unit in brackets
WEAK = 4  # a less certain name
# A prime in brackets stands for feet or for minutes of arc.
_PRIME = re.compile(r"[(\[] ?['\u2032] ?[)\]]")
# The columns that describe only a link's transmitter, and only its receiver
TRANSMITTED = ("eirp_dbw", "eirp_density_dbw_mhz", "power_dbw", "atpc_range_db")
RECEIVED = ("noise_figure_db", "max_interference_dbw", "max_short_term_dbw", "receiver")


class Meaning(NamedTuple):
    """What a header stands for. `unit` is None where one is needed and not known.

    `end` is one of `ENDS`, or empty. `part` is one of `PARTS`, and matters only for a coordinate.
    """

    column: str
    unit: Unit | None = SAME
    end: str = ""
    part: str = "deg"
    rank: float = EXACT
    # The index of the column that gives each row's unit
    unit_place: int | None = None


def squeeze(text: str) -> str:
    """Only its letters and digits, in lower case, so that spellings can be compared."""
    return re.sub(r"[\W_]", "", plain(text).lower().replace("°", "deg"))


_UNITS = {end: {squeeze(name): unit for name, unit in units.items()} for end, units in _NAMED_UNITS.items()}


def _ending(column: str) -> str:
    """The ending of a column's name that decides its units, such as `_ghz`. Empty if it has none."""
    return next((ending for ending in _UNITS if column.endswith(ending)), "")


def units_of(column: str) -> dict[str, Unit]:
    """The units that a column may have, by squeezed name."""
    return _UNITS.get(_ending(column), {"": SAME})


def named_unit(column: str, text: str) -> Unit | None:
    """The column's unit that this text names. An empty text names none."""
    word = squeeze(text)
    return units_of(column).get(word) if word else None


def unit_names(column: str) -> dict[Unit, str]:
    """The usual name of each unit that a column may have."""
    named = _NAMED_UNITS.get(_ending(column), {})
    # Going backward lets the first name of a unit overwrite its later ones.
    first_names = {unit: name for name, unit in reversed(named.items()) if name}
    return dict(reversed(first_names.items()))


def is_unit(text: str) -> bool:
    return any(squeeze(text) in units for units in _UNITS.values())


def hemispheres_of(column: str) -> str | None:
    """The letters of a coordinate's two hemispheres. None if the column is not a coordinate."""
    return {"lat": "NS", "lon": "EW"}.get(column.removeprefix("far_"))


def _split_ends(header: str) -> tuple[str, list[str]]:
    """A header without the words that name an end of a link, and those words: `Tx lat` gives ` lat` and `tx`."""
    before_brackets = re.split(r"[(\[]", header)[0]
    words = re.finditer(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", before_brackets)
    marks = [word for word in words if word[0].lower() in ENDS][:2]
    for mark in reversed(marks):
        header = header[: mark.start()] + header[mark.end() :]
    return header, [mark[0].lower() for mark in marks]


class Vocabulary:
    """All the headers that stand for a set of columns."""

    def __init__(self, columns: Mapping[str, type], weak: Collection[str] = ()) -> None:
        """`columns` gives each column's type. Any header of a column in `weak` ranks as WEAK, except its exact name."""
        self.columns = columns
        # Both are by squeezed header. A stem is the name of a number without its unit.
        self._known: dict[str, Meaning] = {}
        self._stems: dict[str, Meaning] = {}
        self._learn_aliases(weak)
        if "elevation_deg" in columns:
            downward = Meaning("elevation_deg", BACKWARD, rank=WEAK)
            self._known |= {name + unit: downward for name in _DOWNTILTS for unit in _DEGREES}
        self._known.pop("elevation", None)  # without a unit, it could be an angle or a height
        for column in columns:
            self._known[squeeze(column)] = Meaning(column, rank=WEAK if column in weak else RESPELT)
        self._cut = {column[:_CUT_TO]: column for column in columns if len(column) > _CUT_TO and column not in weak}

    def _learn_aliases(self, weak: Collection[str]) -> None:
        """Add the other names of each column. Where two columns share a name, the first to be added keeps it."""
        for column in self.columns:
            near_column = column.removeprefix("far_")
            without_unit = re.sub(r"(_dbw_mhz|_[gm]hz|_db[wi]?|_m|_deg|_k)$", "", near_column).replace("_", "")
            for name in (without_unit, *_ALIASES.get(near_column, "").split()):
                self._learn(column, name, WEAK if column in weak else ALIAS)
        for column in self.columns:
            for name in _WEAK_ALIASES.get(column.removeprefix("far_"), "").split():
                self._learn(column, name, WEAK)
        is_of_earth_stations = "terminal" in self.columns
        if is_of_earth_stations:
            for column, names in _STATION_ALIASES.items():
                for name in names.split():
                    self._learn(column, name, ALIAS)

    def _learn(self, column: str, name: str, rank: int) -> None:
        """Add a name of a column: alone, with each unit, and with each part of a coordinate."""
        stem = f"far{name}" if column.startswith("far_") else name
        is_coordinate = hemispheres_of(column) is not None
        if self.columns[column] is float:
            self._stems.setdefault(stem, Meaning(column, None, rank=rank + 1))
        for word, unit in units_of(column).items():
            # A lone N, S, E or W is left out, or "latitudes" would be read as "latitude S".
            if not (is_coordinate and len(word) == 1):
                self._known.setdefault(stem + word, Meaning(column, unit, rank=rank))
        # xmin and ymin are the bounds of a shape, not minutes of arc.
        if is_coordinate and len(name) > 1:
            for word, part in _PART_NAMES.items():
                self._known[stem + word] = Meaning(column, part=part, rank=rank)

    def _unmarked(self, header: str) -> Meaning | None:
        """The meaning of a header that names no end of a link."""
        if known := self._known.get(squeeze(header)):
            return known
        name, *bracketed = re.split(r"[(\[]", header, maxsplit=1)
        named = self._known.get(squeeze(name))
        if named and bracketed and (unit := named_unit(named.column, bracketed[0])):
            # In `bandwidth_mhz (kHz)` the unit in brackets wins.
            return named._replace(unit=unit, rank=max(named.rank, CUT))
        return self._stems.get(squeeze(name))

    def _at_ends(self, meaning: Meaning, ends: list[str]) -> Meaning | None:
        """The meaning of a header that also has one or two of the words tx, rx, a and b."""
        if meaning.column == "power_dbw" and "rx" in ends:  # a received level
            return None
        if len(ends) == 1:
            return meaning._replace(end=ends[0], rank=max(meaning.rank, ALIAS))
        # With two words, one must name the site (a or b), and the other the direction (tx or rx).
        sides = [end for end in ends if end in ("a", "b")]
        if len(sides) != 1:
            return None
        if meaning.column in (TRANSMITTED if "tx" in ends else RECEIVED):  # as in `A Tx power`
            return meaning._replace(end=sides[0], rank=max(meaning.rank, ALIAS))
        if meaning.column != "frequency_ghz" or "return_frequency_ghz" not in self.columns:
            return None
        return self._directed_frequency(meaning, ends)

    @staticmethod
    def _directed_frequency(meaning: Meaning, ends: list[str]) -> Meaning:
        """`A Tx` and `B Rx` both give a link's frequency, and `B Tx` and `A Rx` both give its return frequency.

        Of two headers for one frequency, the one with a unit wins, and then the sender's.
        """
        is_outward = set(ends) in ({"a", "tx"}, {"b", "rx"})
        rank: float = WEAK if meaning.unit else WEAK + 1
        if "rx" in ends:
            rank += 0.25
        return meaning._replace(column="frequency_ghz" if is_outward else "return_frequency_ghz", rank=rank)

    def is_bare(self, header: str) -> bool:
        """Whether a header names a numeric column without saying its unit."""
        return squeeze(header) in self._stems

    def meaning(self, header: str) -> Meaning | None:
        """The column, unit and end that a header stands for. None if it stands for none of the columns."""
        header = plain(header)
        if _PRIME.search(header):
            readings = (self.meaning(_PRIME.sub(unit, header)) for unit in ("(ft)", "(min)"))
            return next((meaning for meaning in readings if meaning and meaning.unit), None)
        if header.lower() in self.columns:
            return Meaning(header.lower())
        if known := self._known.get(squeeze(header)):
            return known
        if header.lower() in self._cut:
            return Meaning(self._cut[header.lower()], rank=CUT)
        header, ends = _split_ends(header)
        meaning = self._unmarked(header)
        return self._at_ends(meaning, ends) if meaning and ends else meaning
