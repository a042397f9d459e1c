"""NSMA WG16.99.050 (TIA/EIA-804-B) files."""

import math

from geoitu.inputs.patterns._cuts import (
    Fault,
    Lines,
    Points,
    band_around,
    both_sides,
    check_count,
    number,
    point,
    table_of,
    words_of,
)
from geoitu.stations.pattern_table import DIPOLE_DBI, PatternTable

Fields = dict[str, tuple[int, str]]
_OFFSETS_DB = {"DBI": 0.0, "DBD": DIPOLE_DBI}
_PADDING = ',; \t"'
_PLANES = {"AZ": "H", "H": "H", "EL": "V", "V": "V"}


def _parse(lines: Lines) -> tuple[Fields, list[tuple[Fields, Points]]]:
    fields: Fields = {}
    cuts: list[tuple[Fields, Points]] = []
    for line, text in lines:
        if not (text := text.partition("!")[0].strip()):
            continue
        key, colon, value = text.upper().partition(":")
        if colon:
            entry = {key.strip(_PADDING): (line, value.strip(_PADDING))} if value.strip(_PADDING) else {}
            if "PATCUT" in entry:
                cuts.append(({}, []))
            fields |= entry
            if cuts:
                cuts[-1][0].update(entry)
        elif cuts:
            words = words_of(text)  # a third is the phase; more are split by decimal commas
            cuts[-1][1].append(point(words[:2] if len(words) == 3 else words, line))
    for key in ("GUNITS", "PATCUT", "ENDFIL"):
        if key not in fields:
            raise Fault(lines[-1][0], f"the file ends with no {key} field")
    return fields, cuts


def _field_in_db(points: Points, line: int) -> Points:
    """From relative field strength. A 0 is only too small for the file's decimals, so it is no bottomless null."""
    if odd := [field for _, field in points if not 0 <= field <= 1.06]:
        raise Fault(line, f"the cut holds {odd[0]:g}, but relative field strength (LIN) runs from 0 to 1")
    least = min([0.01, *(field for _, field in points if field)])
    return [(angle, 20 * math.log10(field or least)) for angle, field in points]


def read_nsma(lines: Lines) -> PatternTable:
    fields, cuts = _parse(lines)
    units_line, units = fields["GUNITS"]
    gain_unit, _, unit = units.replace(" ", "").partition("/")
    if gain_unit not in _OFFSETS_DB or unit not in ("DBR", "LIN", *_OFFSETS_DB):
        raise Fault(units_line, f"GUNITS must be DBI or DBD, a slash, and DBR, DBI, DBD or LIN, not {units!r}")

    def numbers(*keys: str) -> list[float]:
        return [number(fields[key][1], fields[key][0], 1e6) for key in keys if key in fields]

    gains_dbi = [gain + _OFFSETS_DB[gain_unit] for gain in numbers("LWGAIN", "MDGAIN", "HGGAIN")]
    planes: dict[str, list[Points]] = {"H": [], "V": []}
    for cut_fields, points in cuts:
        line, plane = cut_fields["PATCUT"]
        if "NUPOIN" in cut_fields:
            check_count(cut_fields["NUPOIN"][1], points, cut_fields["NUPOIN"][0])
        if len(set(cut_fields.get("POLARI", (0, ""))[1].replace(" ", "").split("/"))) > 1:
            continue  # cross-polar
        if plane not in _PLANES:
            raise Fault(line, f"the cut must be AZ, EL, H or V, not {plane!r}")
        if unit == "LIN":
            points = _field_in_db(points, line)
        planes[_PLANES[plane]] += both_sides(points, line, vertical=_PLANES[plane] == "V")
        peak = max(level for _, level in points)
        if unit in _OFFSETS_DB:
            gains_dbi.append(peak + _OFFSETS_DB[unit])
        elif unit == "DBR" and peak > 0.5:
            cause = f"declares relative dB (DBR), but the cut at line {line} rises to {peak:g} dB"
            raise Fault(units_line, f"{cause}. If these are absolute gains, write {gain_unit}/DBI")
    if not planes["H"]:
        raise Fault(lines[-1][0], "the file ends with no co-polar horizontal cut")
    ends = numbers("LOWFRQ", "HGHFRQ") or numbers("PATFRE")
    return table_of(planes["H"], planes["V"], max(gains_dbi, default=None), band_around(ends) if ends else None)
