"""The FCC's microwave licence tables (ULS) as rows of sites."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from geoitu._physics import LIGHT_M_NS
from geoitu.errors import counted, warn
from geoitu.inputs.registers.fcc_tables import FIELDS, Row, number, read_table
from geoitu.inputs.registers.folders import Folder
from geoitu.inputs.registers.headers import unit_names
from geoitu.inputs.registers.mapping import Layout
from geoitu.inputs.registers.records import ColumnReading, Entry, Sheet
from geoitu.inputs.registers.regulators import named_layout
from geoitu.itu import p619
from geoitu.stations.assumption import Assumption
from geoitu.stations.site import WIDE_DEG
from geoitu.stations.validation import Cells, density_dbw_mhz
from geoitu.terrain.geodesy import bearing

End = tuple[str, str, str]  # licence, location, antenna

_ENDED = {"C": "cancelled", "E": "expired", "T": "terminated", "P": "with a cancelled parent"}
_ALL_ROUND = (360, 999)  # omnidirectional, and variable
_UNITS_MHZ = {"H": 1e-6, "K": 1e-3, "M": 1.0, "G": 1e3}
# What is usual where a record does not say: the step to a diversity antenna, and a large reflector
_DIVERSITY_M, _REFLECTOR_M2 = 11.0, 4.88 * 6.10
_CARRIED = ("call_sign", "path_number", "registered_length_km", "location_name", "registered_azimuth_deg")
# For `inspect`: the field behind each column, counted from 1
_SOURCES = {
    "id": "FR.dat 5, PA.dat 7, FR.dat 11",
    "lat": "LO.dat 20-23",
    "lon": "LO.dat 24-27",
    "ground_elevation_m": "LO.dat 19",
    "antenna_height_m": "AN.dat 12, 21",
    "gain_dbi": "AN.dat 18, 22, 24, 25, 28, 29",
    "beamwidth_deg": "AN.dat 17",
    "azimuth_deg": "AN.dat 19",
    "elevation_deg": "AN.dat 15",
    "frequency_ghz": "FR.dat 11, 12",
    "eirp_dbw": "FR.dat 21",
    "bandwidth_mhz": "EM.dat 10",
}
_SOURCE_UNITS = {"frequency_ghz": "MHz", "eirp_dbw": "dBm", "bandwidth_mhz": "emission designator"}
_RELAYED = Assumption("repeater", "lossless", "All that the passive repeater gathers is taken to reach the receiver.")


def is_fcc(folder: Folder) -> bool:
    return any(f"{table.lower()}.dat" in folder.names for table in FIELDS)


def _end(row: Row, prefix: str = "") -> End:
    return row["licence"], row[f"{prefix}location"], row[f"{prefix}antenna"]


def _degrees(place: Row, axis: str, signs: dict[str, int]) -> float | None:
    d, m, s = (number(place, f"{axis}_{part}") for part in "dms")
    if d is None or m is None or s is None or place[f"{axis}_h"] not in signs:
        return None
    if not (d >= 0 and 0 <= m < 60 and 0 <= s <= 60):
        return None
    return signs[place[f"{axis}_h"]] * (d + m / 60 + s / 3600)


def _bandwidth_mhz(designator: str) -> float | None:
    """From an emission designator, whose letter is both the unit and the decimal point: 30M0D7W is 30.0 MHz."""
    match = re.fullmatch(r"(\d*)([HKMG])(\d*)", designator[:4].upper())
    if not match:
        return None
    whole, unit, fraction = match.groups()
    return float(f"0{whole}.{fraction}") * _UNITS_MHZ[unit] or None


def _statuses(folder: Folder, encoding: str | None) -> dict[str, str]:
    """By licence, the letter of its status. Of several records of one licence, the last counts."""
    if "hd.dat" not in folder.names:
        warn(f"{folder.path}: has no HD.dat, so every licence is taken to be in force")
        return {}
    return {row["licence"]: row["status"] for row in read_table(folder, "HD", encoding)}


def _in_force(folder: Folder, encoding: str | None, statuses: dict[str, str]) -> dict[str, list[Row]]:
    """Each table's records, without the licences that the file itself says have ended."""
    ended = {licence: _ENDED[status] for licence, status in statuses.items() if status in _ENDED}
    if ended:
        counts = ", ".join(f"{count:,} {word}" for word, count in Counter(ended.values()).most_common())
        left_out = counted(len(ended), "licence that is", "licences that are")
        warn(f"{folder.path}: left out {left_out} not in force: {counts}")
    if ended and len(ended) == len(statuses) and "fr.dat" not in folder.names:  # a day on which licences only ended
        return {table: [] for table in FIELDS}
    # A day's changes may hold no path at all.
    tables = [
        table
        for table in FIELDS
        if table != "HD" and (table not in ("PA", "SG") or f"{table.lower()}.dat" in folder.names)
    ]
    if "PA" not in tables:
        warn(f"{folder.path}: has no PA.dat, and so no paths and no receivers")
    return {
        table: [row for row in read_table(folder, table, encoding) if row["licence"] not in ended] for table in tables
    }


class _Path:
    """One path of a licence: its antennas in turn, from the transmitter over any passive repeaters to the receiver."""

    def __init__(self, licences: "_Licences", start: End, link: Row) -> None:
        self._licences = licences
        self.number = link.get("path")
        self.hops = sorted(
            licences.segments.get((start[0], self.number), []), key=lambda hop: number(hop, "segment") or 0
        )
        self.ends = [start]
        self.fault = link.get("fault")
        if not link:
            return
        last = _end(link, "to_")
        joints = [end for hop in self.hops for end in (_end(hop), _end(hop, "to_")) if end not in (start, last)]
        joints = [end for end in dict.fromkeys(joints) if self.antenna(end).get("kind") not in ("T", "R")]
        if not joints and link["is_repeated"] == "Y":
            joints = licences.repeaters.get((start[0], self.number), [])
            if len(joints) != 1:
                joints = []
                self.fault = "PA.dat gives it a passive repeater, which SG.dat and AN.dat do not place"
        self.ends += [*joints, last]

    def antenna(self, end: End) -> Row:
        antennas = self._licences.antennas
        return antennas.get((*end, self.number)) or antennas.get((*end, None), {})

    def position(self, end: End) -> Cells:
        place = self._licences.places.get(end[:2], {})
        return {
            "lat": _degrees(place, "lat", {"N": 1, "S": -1}),
            "lon": _degrees(place, "lon", {"E": 1, "W": -1}),
            "ground_elevation_m": number(place, "ground"),
            "antenna_height_m": number(self.antenna(end), "height"),
        }

    def aimed(self, end: End, far_end: End | None) -> Cells:
        """The cells of the antenna at `end`, pointed at `far_end`, or else as it is registered."""
        antenna = self.antenna(end)
        cells = self.position(end)
        places = self._licences.places
        far = self.position(far_end) if far_end else {"lat": None, "lon": None}
        azimuth, beamwidth = number(antenna, "azimuth"), number(antenna, "beamwidth")
        has_far = far["lat"] is not None and far["lon"] is not None
        one_place = has_far and (far["lat"], far["lon"]) == (cells["lat"], cells["lon"])
        # A dish that points due north is also registered as 360.
        is_dish = has_far and azimuth == 360 and ((beamwidth is not None and 0 < beamwidth < 180) or len(self.ends) > 2)
        if one_place or beamwidth == 360 or (azimuth in _ALL_ROUND and not is_dish):
            cells["pattern"] = "omni"
        elif has_far:
            cells |= {f"far_{name}": value for name, value in far.items()}
        else:  # 0.0 is a placeholder
            cells |= {"azimuth_deg": azimuth or None, "elevation_deg": number(antenna, "tilt") or None}
        if beamwidth and WIDE_DEG <= beamwidth < 360:
            cells["beamwidth_deg"] = beamwidth
        records = [antenna, places.get(end[:2], {}), places.get(far_end[:2], {}) if far_end else {}]
        return cells | {
            "gain_dbi": number(antenna, "gain"),
            "location_name": records[1].get("name") or None,
            "registered_azimuth_deg": antenna.get("azimuth") or None,
            "fault": next(filter(None, [self.fault, *(record.get("fault") for record in records)]), None),
        }


class _Licences:
    """The tables' records, by the keys that join them."""

    def __init__(self, tables: dict[str, list[Row]]) -> None:
        self.places = {(row["licence"], row["location"]): row for row in tables["LO"]}
        # An antenna has a record for each path that it serves.
        self.antennas = {(*_end(row), path): row for row in tables["AN"] for path in (row["path"], None)}
        self.repeaters: dict[tuple[str, str | None], list[End]] = defaultdict(list)
        self.segments: dict[tuple[str, str | None], list[Row]] = defaultdict(list)
        self.paths: dict[End, list[Row]] = defaultdict(list)
        for row in tables["AN"]:
            if row["kind"] == "P":
                self.repeaters[row["licence"], row["path"]].append(_end(row))
        for row in tables.get("SG", []):
            self.segments[row["licence"], row["path"]].append(row)
        for row in tables.get("PA", []):
            self.paths[_end(row)].append(row)


def _emissions(rows: list[Row], emissions: list[Row]) -> tuple[Cells, Cells]:
    """The worst of a frequency's modulations: for the transmitter, then for the receiver."""
    widths = [(row["sequence"], width) for row in emissions if (width := _bandwidth_mhz(row["code"]))]
    all_mhz = [width for _, width in widths]
    low_mhz = number(rows[0], "mhz")
    # With an upper edge, the frequency is the lower one, and the carrier may lie anywhere between.
    block_mhz = max((number(row, "upper_mhz") or 0) - (low_mhz or 0) for row in rows) if low_mhz else 0
    channel: Cells = {"frequency_ghz": low_mhz and (low_mhz + max(block_mhz, 0) / 2) / 1000}
    channel |= {
        "bandwidth_mhz": min(all_mhz, default=None),
        "widest_bandwidth_mhz": max([*all_mhz, block_mhz, 0]) or None,
    }
    if fault := next((row["fault"] for row in (*rows, *emissions) if "fault" in row), None):
        channel["fault"] = fault
    densities, totals = [], []
    for row in rows:
        if (dbm := number(row, "eirp")) is None:
            return channel, channel
        widths_mhz = [width for sequence, width in widths if sequence == row["sequence"]] or all_mhz
        totals.append(dbm - 30)
        densities += [(density_dbw_mhz(dbm - 30, width), width) for width in widths_mhz]
    worst = dict(zip(("eirp_density_dbw_mhz", "bandwidth_mhz"), max(densities, default=(None, None)), strict=True))
    # A licence gives the most that may be radiated, which power control only lowers.
    return channel | worst | {"eirp_dbw": max(totals), "atpc_range_db": 0.0}, channel


def _diversity(antenna: Row, main: Cells) -> Cells | None:
    """The second receiving antenna of a site with space diversity, if it has one."""
    height_m, gain_dbi = (number(antenna, f"diversity_{name}") or None for name in ("height", "gain"))
    if height_m is None and gain_dbi is None:
        return None
    assumed = []
    if height_m is None and main["antenna_height_m"] is not None:
        height_m = float(main["antenna_height_m"]) + _DIVERSITY_M
        reason = f"Not given, so it is taken {_DIVERSITY_M:g} m over the main antenna."
        assumed.append(Assumption("antenna_height_m", height_m, reason, is_own=True))
    if gain_dbi is None and main["gain_dbi"] is not None:
        gain_dbi = float(main["gain_dbi"])
        assumed.append(Assumption("gain_dbi", gain_dbi, "Not given, so it is the main antenna's.", is_own=True))
    return main | {"antenna_height_m": height_m, "gain_dbi": gain_dbi, "assumed": tuple(assumed)}


def _repeater_gains(
    antenna: Row, frequency_ghz: float | None
) -> tuple[float | None, float | None, tuple[Assumption, ...]]:
    """Inward and outward: those of two dishes, or of a reflector's whole area."""
    dishes = [gain for name in ("in_gain", "out_gain") if (gain := number(antenna, name))]
    if dishes or not frequency_ghz or frequency_ghz < 0:
        return (dishes[0], dishes[-1], ()) if dishes else (None, None, ())
    area_m2 = abs((number(antenna, "reflector_height") or 0) * (number(antenna, "reflector_width") or 0))
    gain_dbi = min(10 * math.log10(4 * math.pi * (area_m2 or _REFLECTOR_M2) * (frequency_ghz / LIGHT_M_NS) ** 2), 80)
    reason = "The repeater's size is not given, so it is taken for a large reflector."
    return gain_dbi, gain_dbi, () if area_m2 else (Assumption("gain_dbi", gain_dbi, reason, is_own=True),)


def _relayed(sender: Cells, level: str, in_dbi: float | None, out_dbi: float | None) -> float | None:
    """What a repeater radiates of a sender's `level`. It cannot gather more than the sender's antenna is fed."""
    needed = [sender.get(name) for name in (level, "frequency_ghz", "lon", "lat", "far_lon", "far_lat")]
    if None in needed or in_dbi is None or out_dbi is None:
        return None
    sent, frequency_ghz, lon, lat, far_lon, far_lat = (float(value or 0) for value in needed)
    loss_db = p619.free_space_loss_db(max(float(bearing(lon, lat, far_lon, far_lat)[1]), 1e-3), frequency_ghz)
    return float(sent - max(loss_db - in_dbi, sender["gain_dbi"] or 0) + out_dbi)


def _sites(path: _Path, sent: Cells, received: Cells) -> Iterator[tuple[str, Cells]]:
    """The suffix of its id, and the cells, of each site of a path on one frequency."""
    ends = path.ends
    lengths = [{"registered_length_km": hop["km"] or None} for hop in path.hops] or [{}]
    next_end = ends[1] if len(ends) > 1 else None
    sender = path.aimed(ends[0], next_end) | sent | lengths[0] | {"role": "tx"}
    yield "tx", sender
    for count, (before, end) in enumerate(pairwise(ends[:-1]), 1):
        in_dbi, out_dbi, assumed = _repeater_gains(path.antenna(end), received["frequency_ghz"])
        # It hears what lies toward the transmitter, as the receiver would.
        inward = {"role": "rx", "gain_dbi": in_dbi, "assumed": (*assumed, _RELAYED)}
        yield f"repeater{count}-rx", path.aimed(end, before) | received | inward
        levels = {name: _relayed(sender, name, in_dbi, out_dbi) for name in ("eirp_density_dbw_mhz", "eirp_dbw")}
        outward = {"gain_dbi": out_dbi, "role": "tx", "assumed": assumed}
        sender = path.aimed(end, ends[count + 1]) | sent | levels | outward
        yield f"repeater{count}-tx", sender
    if len(ends) > 1:
        receiver = path.aimed(ends[-1], ends[-2]) | received | lengths[-1] | {"role": "rx"}
        yield "rx", receiver
        if diversity := _diversity(path.antenna(ends[-1]), receiver):
            yield "diversity-rx", diversity


def _entry(frequency: Row, site: Cells) -> Entry:
    extras = tuple(site.pop(name, None) for name in _CARRIED)
    fault = site.pop("fault", None)
    cells = {name: value for name, value in site.items() if value not in (None, ())}
    faults = {("", "row"): fault} if fault else {}
    raw = [cells.get(name, "") for name in _SOURCES]
    return Entry(int(frequency["line"]), {"": cells}, raw, faults, extras, licence=frequency["licence"])


def fcc_sheet(folder: Folder, layout: Layout) -> Sheet:
    """The sites of each path and frequency, with the row of FR.dat. Gaps stay unfilled."""
    statuses = _statuses(folder, layout.encoding)
    tables = _in_force(folder, layout.encoding, statuses)
    licences = _Licences(tables)
    groups: dict[str, dict[Any, list[Row]]] = {table: defaultdict(list) for table in ("FR", "EM")}
    for table, group in groups.items():
        for row in tables[table]:
            group[_end(row), number(row, "mhz")].append(row)

    def entries() -> Iterator[Entry]:
        for (start, mhz), rows in groups["FR"].items():
            call_sign = rows[0]["call_sign"] or start[0]
            channels = _emissions(rows, groups["EM"].get((start, mhz), []))
            for link in licences.paths.get(start) or [{}]:
                path = _Path(licences, start, link)
                stem = f"{call_sign}-{path.number or f'L{start[1]}A{start[2]}'}-{mhz or 0:.12g}"
                for ending, site in _sites(path, *channels):
                    names = {"id": f"{stem}-{ending}", "call_sign": call_sign, "path_number": path.number}
                    yield _entry(rows[0], site | names)

    size = sum(2 * len(licences.paths.get(start, ())) or 1 for start, _ in groups["FR"])
    readings = [
        ColumnReading([source], name, _SOURCE_UNITS.get(name) or next(iter(unit_names(name).values()), None))
        for name, source in _SOURCES.items()
    ]
    places = {("", name): [place] for place, name in enumerate(_SOURCES)}
    return Sheet(
        str(folder.path),
        "fcc",
        named_layout("fcc").overridden_by(layout),
        entries(),
        size,
        places,
        list(_CARRIED),
        readings,
        [],
        licences=statuses.keys(),
    )
