"""From the points of any format to whole cuts."""

import re
from itertools import groupby

import numpy as np

from geoitu.stations.pattern_table import DIPOLE_DBI, Cut, PatternTable

Lines = list[tuple[int, str]]
Points = list[tuple[float, float]]

# The width given to a sheer step. A ray along it that dips a little must still get the higher level.
_STEP_DEG = 1e-3
_OMNI_RIPPLE_DB = 10.0


class Fault(Exception):
    """A line's number, and what is wrong there."""


def number(text: str, line: int, largest: float = 360) -> float:
    try:
        value = float(text.strip().replace(",", ".").replace("_", " "))  # Python reads 1_0 as 10
    except ValueError:
        raise Fault(line, f"{text[:40]!r} is not a number") from None
    if not abs(value) <= largest:
        raise Fault(line, f"{text[:40]!r} must be from {-largest:g} to {largest:g}")
    return value


def words_of(text: str) -> list[str]:
    """The numbers of a line. A comma parts them only where nothing else does; else it is a decimal comma."""
    text = text.replace('"', " ").strip(",; \t")
    if re.search(r",\s|\s,", text) or not re.search(r"[;\s]", text):
        return [word.strip() for word in text.split(",")]
    return re.split(r"[;\s]+", text)


def point(words: list[str], line: int) -> tuple[float, float]:
    if len(words) != 2:
        raise Fault(line, "must hold two numbers, an angle and a level")
    return number(words[0], line), number(words[1], line)


def check_count(declared: str, points: Points, line: int) -> None:
    if (count := number(declared, line, 1e6)) != len(points):
        raise Fault(line, f"declares {count:g} points, but {len(points)} follow")


def mirrored(points: Points) -> Points:
    return [(-angle, level) for angle, level in points]


def _wrapped(angle_deg: float) -> float:
    return round((angle_deg + 180) % 360 - 180, 9)


def _stepped(points: Points) -> Points:
    """An angle given twice in a row is a step: each level holds on its own side, and the higher at the angle."""
    runs = [(angle, [level for _, level in run]) for angle, run in groupby(points, key=lambda point: point[0])]
    stepped: Points = []
    for place, (angle, levels) in enumerate(runs):
        stepped.append((angle, max(levels)))
        for other, level in ((place - 1, levels[0]), (place + 1, levels[-1])):
            if level < max(levels) and 0 <= other < len(runs):
                turn = runs[other][0] - angle
                turn = turn if abs(turn) <= 180 else _wrapped(turn)
                stepped.append((angle + float(np.clip(turn / 3, -_STEP_DEG, _STEP_DEG)), level))
    return stepped


def _by_angle(points: Points) -> Points:
    """From -180° upward. Of two levels that are left at one angle, the higher stays."""
    return list(dict(sorted((_wrapped(angle), level) for angle, level in points)).items())


def _closed(points: Points) -> Points:
    levels = dict(_by_angle(points))
    back = float(np.interp(180, list(levels), list(levels.values()), period=360))
    return sorted((levels | {-180.0: back, 180.0: back}).items())


def _span_deg(points: Points, line: int) -> tuple[float, float]:
    angles = {angle for angle, _ in points}
    if len(angles) < 2:
        raise Fault(line, "the cut has fewer than two points")
    return min(angles), max(angles)


def _goes_round(points: Points) -> bool:
    angles = sorted(angle for angle, _ in points)
    return bool(360 - (angles[-1] - angles[0]) <= min(np.diff(angles).max(), 90) + 2 * _STEP_DEG)


def whole(points: Points, line: int) -> Points:
    """Close the circle of a horizontal cut."""
    low, high = _span_deg(points, line)
    points = _stepped(points)
    if (low, high) == (0, 180):
        points = points + mirrored(points)
    elif not _goes_round(points):
        raise Fault(line, f"the cut covers only {low:g}° to {high:g}°; give 0° to 180°, or all round")
    return _closed(points)


def upright(points: Points, line: int) -> Points:
    """A vertical cut, with its peak at 0 dB. It reaches ±180° only if the file goes all round."""
    low, high = _span_deg(points, line)
    peak_deg, peak = max(points, key=lambda point: (point[1], -abs(point[0])))
    if (low, high) == (0, 180) and abs(peak_deg - 90) < 30:
        raise Fault(line, f"the vertical cut peaks at {peak_deg:g}°; count its angles from the horizon, not the zenith")
    points = [(angle, level - peak) for angle, level in _stepped(points)]
    if low == 0 and high <= 180:
        points = points + mirrored(points)
    part = _by_angle(points)
    if _goes_round(points) and max(abs(angle) for angle, _ in part) > 90:
        return _closed(points)
    if not part[0][0] <= 0 <= part[-1][0]:
        raise Fault(line, f"the vertical cut covers only {low:g}° to {high:g}°, which leaves out the boresight")
    return part


def _completed(part: Points, horizontal: Cut) -> Points:
    """Beyond a vertical cut's ends, the higher side of the horizontal one stands in."""
    low, high = part[0][0], part[-1][0]
    if (low, high) == (-180, 180):
        return part
    stand_in = envelope([list(horizontal), mirrored(list(horizontal))])
    angles, levels = np.array(stand_in).T
    ends = [(end, float(np.interp(end, angles, levels))) for end in (low - _STEP_DEG, high + _STEP_DEG)]
    cut = _closed(part + ends + [(angle, level) for angle, level in stand_in if not low <= angle <= high])
    if min(level for _, level in horizontal) < -_OMNI_RIPPLE_DB or max(-low, high) > 90:
        return cut
    # An omnidirectional antenna has its beam at the back too.
    front = [(angle, level) for angle, level in cut if abs(angle) <= 90]
    return _closed(
        front + [(180 - a, min(level, float(np.interp(180 - abs(a), angles, levels)))) for a, level in front]
    )


def table_of(
    horizontals: list[Points], uprights: list[Points], gain_dbi: float | None, band_ghz: tuple[float, float] | None
) -> PatternTable:
    """The highest of the cuts in each plane."""
    horizontal = envelope(horizontals)
    if not uprights:
        return PatternTable(horizontal, None, gain_dbi, band_ghz)
    has_back = any(abs(angle) > 90 for part in uprights for angle, _ in part)
    vertical = envelope([_completed(part, horizontal) for part in uprights])
    return PatternTable(horizontal, vertical, gain_dbi, band_ghz, has_back)


def both_sides(points: Points, line: int, *, vertical: bool) -> list[Points]:
    """A cut and its mirror image, for formats that leave in doubt which side is positive."""
    cut = upright(points, line) if vertical else list(envelope([whole(points, line)]))
    return [cut, sorted(mirrored(cut))]


def envelope(cuts: list[Points]) -> Cut:
    """The highest of whole cuts, with its peak at 0 dB."""
    tables = [np.array(sorted(cut)).T for cut in cuts]
    angles = np.unique(np.concatenate([table[0] for table in tables]))
    levels = np.max([np.interp(angles, table[0], table[1]) for table in tables], axis=0)
    return tuple(zip(angles.tolist(), (levels - levels.max()).tolist(), strict=True))


def band_around(ends_mhz: list[float]) -> tuple[float, float]:
    """A file measured at one frequency is taken to hold within 10 % of it."""
    low_mhz, high_mhz = min(ends_mhz), max(ends_mhz)
    margin = 0.1 if low_mhz == high_mhz else 0.0
    return (1 - margin) * low_mhz / 1000, (1 + margin) * high_mhz / 1000


def band_in(text: str, line: int) -> tuple[float, float]:
    """From words such as "27500 - 29500" or "28 GHz". Without a unit they are MHz."""
    text = text.upper()
    scale = 1000 if "GHZ" in text else 1
    ends = re.split("[-\u2013]|TO", re.sub(r"[(\[]?[MG]HZ[)\]]?", "", text))
    return band_around([scale * number(end, line, 1e6) for end in ends])


def gain_in(text: str, line: int, usual_unit: str) -> float:
    """In dBi, from words such as "42 dBi" or "(dBd) 15". `usual_unit` holds if they name neither."""
    text = text.upper()
    unit = named[0] if (named := re.search("DB[ID]", text)) else usual_unit
    return number(re.sub(r"[(\[]?DB[ID]?[)\]]?", "", text), line) + (DIPOLE_DBI if unit == "DBD" else 0)
