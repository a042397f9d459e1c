"""The FCC's microwave licence tables (ULS) as rows of sites."""

import io
import math
import re
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import Any

from geoitu.errors import InputError, listed, warn
from geoitu.io.text import LARGEST_FILE_BYTES, read_bytes

Cells = dict[str, Any]
Row = dict[str, str]
End = tuple[str, str, str]  # licence, location, antenna

# The fields that are used, by position
_FIELDS = {
    "LO": {"location": 8, "ground": 18, "name": 42}
    | {name: 19 + i for i, name in enumerate(f"{axis}_{part}" for axis in ("lat", "lon") for part in "dmsh")},
    "AN": {"antenna": 6, "location": 7, "height": 11, "tilt": 14, "beamwidth": 16, "gain": 17, "azimuth": 18},
    "PA": {"path": 6, "location": 7, "antenna": 8, "to_location": 9, "to_antenna": 10},
    "FR": {"call_sign": 4, "location": 6, "antenna": 7, "mhz": 10, "eirp": 20, "sequence": 26},
    "EM": {"location": 5, "antenna": 6, "mhz": 7, "code": 9, "sequence": 12},
    "SG": {"path": 6, "location": 7, "antenna": 8, "to_location": 9, "to_antenna": 10, "segment": 11, "km": 12},
}
_NUMBERS = {"ground", "height", "tilt", "beamwidth", "gain", "azimuth", "mhz", "eirp", "segment"}
_NUMBERS |= {f"{axis}_{part}" for axis in ("lat", "lon") for part in "dms"}
# What zipfile raises for a damaged archive
_DAMAGED = (OSError, RuntimeError, EOFError, ValueError, zipfile.BadZipFile, zlib.error)
_ALL_ROUND = (360, 999)  # omnidirectional, and variable
_UNITS_MHZ = {"H": 1e-6, "K": 1e-3, "M": 1.0, "G": 1e3}


def _members(path: Path) -> dict[str, str]:
    if path.is_dir():
        names = [file.name for file in path.iterdir()]
    else:
        with zipfile.ZipFile(path) as archive:
            names = archive.namelist()
    found = [(PurePosixPath(name).name.upper(), name) for name in names]
    tables = [(upper[:2], name) for upper, name in found if upper[:2] in _FIELDS and upper[2:] == ".DAT"]
    if len(dict(tables)) < len(tables):
        raise InputError(f"{path}: holds more than one set of FCC tables")
    return dict(tables)


def is_fcc(path: Path) -> bool:
    try:
        return bool(_members(path))
    except InputError:
        raise
    except _DAMAGED:
        return False


def _table(path: Path, table: str) -> Iterator[Row]:
    if (name := _members(path).get(table)) is None:
        raise InputError(f"{path}: lacks the FCC table {table}.dat")
    if path.is_dir():
        data = read_bytes(path / name)
    else:
        try:
            with zipfile.ZipFile(path) as archive:
                if archive.getinfo(name).file_size > LARGEST_FILE_BYTES:
                    raise ValueError(f"it is larger than {LARGEST_FILE_BYTES >> 30} GB; split it")
                data = archive.read(name)
        except _DAMAGED as error:
            raise InputError(f"{path}: {name} cannot be unpacked: {error}") from None
    fields = _FIELDS[table] | {"licence": 1}
    last, numeric, garbled = max(fields.values()), sorted(fields.keys() & _NUMBERS), []
    for number, line in enumerate(io.BytesIO(data.removeprefix(b"\xef\xbb\xbf")), 1):
        if line.strip():
            parts = line.decode("cp1252", "replace").split("|")
            if parts[0] != table or len(parts) <= last:
                raise InputError(f"{path}: {name}, line {number}: is not a whole {table} record")
            row = {field: parts[at].strip() for field, at in fields.items()} | {"line": str(number)}
            garbled += [f"{row[f][:20]!r} in line {number}" for f in numeric if row[f] and _number(row, f) is None]
            yield row
    if garbled:
        warn(f"{path}: {name}: these are not numbers, and were read as empty: {listed(garbled)}")


def _number(row: Row, field: str) -> float | None:
    try:
        value = float(row.get(field, ""))
    except ValueError:
        return None
    return value if math.isfinite(value) and "_" not in row[field] else None


def _end(row: Row, prefix: str = "") -> End:
    return row["licence"], row[f"{prefix}location"], row[f"{prefix}antenna"]


def _degrees(place: Row, axis: str, signs: dict[str, int]) -> float | None:
    d, m, s = (_number(place, f"{axis}_{part}") for part in "dms")
    if d is None or m is None or s is None or place[f"{axis}_h"] not in signs:
        return None
    if not (d >= 0 and 0 <= m < 60 and 0 <= s <= 60):
        return None
    return signs[place[f"{axis}_h"]] * (d + m / 60 + s / 3600)


def _bandwidth_mhz(designator: str) -> float | None:
    found = re.fullmatch(r"(\d*)([HKMG])(\d*)", designator[:4].upper())
    return (float(f"0{found[1]}.{found[3]}") * _UNITS_MHZ[found[2]] or None) if found else None


class _Ends:
    def __init__(self, path: Path) -> None:
        self.places = {(row["licence"], row["location"]): row for row in _table(path, "LO")}
        self.antennas = {_end(row): row for row in _table(path, "AN")}

    def position(self, end: End) -> Cells:
        place = self.places.get(end[:2], {})
        return {
            "lat": _degrees(place, "lat", {"N": 1, "S": -1}),
            "lon": _degrees(place, "lon", {"E": 1, "W": -1}),
            "ground_elevation_m": _number(place, "ground"),
            "antenna_height_m": _number(self.antennas.get(end, {}), "height"),
        }

    def aimed(self, end: End, far_end: End | None) -> Cells:
        antenna, cells = self.antennas.get(end, {}), self.position(end)
        far = self.position(far_end) if far_end else {"lat": None, "lon": None}
        azimuth, beamwidth = _number(antenna, "azimuth"), _number(antenna, "beamwidth")
        has_far = far["lat"] is not None and far["lon"] is not None
        one_place = has_far and (far["lat"], far["lon"]) == (cells["lat"], cells["lon"])
        # A dish that points due north is also registered as 360.
        is_dish = has_far and azimuth == 360 and beamwidth is not None and 0 < beamwidth < 180
        if one_place or beamwidth == 360 or (azimuth in _ALL_ROUND and not is_dish):
            cells["pattern"] = "omni"
        elif has_far:
            cells |= {f"far_{name}": value for name, value in far.items()}
        else:  # 0.0 is a placeholder
            cells |= {"azimuth_deg": azimuth or None, "elevation_deg": _number(antenna, "tilt") or None}
        return cells | {
            "gain_dbi": _number(antenna, "gain"),
            "location_name": self.places.get(end[:2], {}).get("name") or None,
            "registered_azimuth_deg": antenna.get("azimuth") or None,
        }


def _emissions(rows: list[Row], emissions: list[Row]) -> tuple[Cells, Cells]:
    """The worst of a frequency's modulations: for the transmitter, then for the receiver."""
    widths = [(row["sequence"], width) for row in emissions if (width := _bandwidth_mhz(row["code"]))]
    all_mhz = [width for _, width in widths]
    channel = {"bandwidth_mhz": min(all_mhz, default=None), "widest_bandwidth_mhz": max(all_mhz, default=None)}
    densities = []
    for row in rows:
        if (dbm := _number(row, "eirp")) is None:
            return channel, channel
        own = [width for sequence, width in widths if sequence == row["sequence"]] or all_mhz
        densities += [(dbm - 30 - 10 * math.log10(max(width, 1)), width) for width in own]
    worst = dict(zip(("eirp_density_dbw_mhz", "bandwidth_mhz"), max(densities, default=(None, None)), strict=True))
    return channel | worst, channel


def fcc_rows(path: Path) -> list[tuple[int, Cells]]:
    """A transmitter and a receiver for each path and frequency, with the row of FR.dat. Gaps stay unfilled."""
    ends = _Ends(path)
    groups: dict[str, dict[Any, list[Row]]] = {table: defaultdict(list) for table in ("FR", "EM", "PA", "SG")}
    for table in ("FR", "EM"):
        for row in _table(path, table):
            groups[table][_end(row), _number(row, "mhz")].append(row)
    for row in _table(path, "PA"):
        groups["PA"][_end(row)].append(row)
    for row in _table(path, "SG"):
        groups["SG"][row["licence"], row["path"]].append(row)

    sites, repeated = [], set()
    for (start, mhz), rows in groups["FR"].items():
        call_sign = rows[0]["call_sign"] or start[0]
        sent, received = _emissions(rows, groups["EM"][start, mhz])
        for link in groups["PA"][start] or [{}]:
            number = link.get("path", f"L{start[1]}A{start[2]}")
            hops = sorted(groups["SG"][start[0], number], key=lambda hop: _number(hop, "segment") or 0)
            if len(hops) > 1:
                repeated.add(f"{call_sign}-{number}")
            first, last = (hops[0], hops[-1]) if len(hops) > 1 else (link, link)
            pair = [("tx", ends.aimed(start, _end(first, "to_") if link else None) | sent, hops[:1])]
            if link:
                pair.append(("rx", ends.aimed(_end(last, "to_"), _end(last)) | received, hops[-1:]))
            for role, cells, hop in pair:
                named = {
                    "id": f"{call_sign}-{number}-{mhz or 0:.12g}-{role}",
                    "role": role,
                    "frequency_ghz": mhz and mhz / 1000,
                    "call_sign": call_sign,
                    "path_number": link.get("path"),
                    "registered_length_km": hop[0]["km"] or None if hop else None,
                }
                sites.append((int(rows[0]["line"]), {k: v for k, v in (named | cells).items() if v is not None}))
    if repeated:
        warn(f"{path}: passive repeaters are not studied, only the ends of their paths: {listed(sorted(repeated))}")
    return sites
