"""From the points of any format to whole cuts."""

import numpy as np

from geoitu.stations.pattern_table import Cut

Lines = list[tuple[int, str]]
Points = list[tuple[float, float]]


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


def point(words: list[str], line: int) -> tuple[float, float]:
    if len(words) != 2:
        raise Fault(line, "must hold two numbers, an angle and a level")
    return number(words[0], line), number(words[1], line)


def check_count(declared: str, points: Points, line: int) -> None:
    if (count := number(declared, line, 1e6)) != len(points):
        raise Fault(line, f"declares {count:g} points, but {len(points)} follow")


def mirrored(points: Points) -> Points:
    return [(-angle, level) for angle, level in points]


def whole(points: Points, line: int, *, vertical: bool = False) -> Points:
    """Close the circle. Of two levels at one angle, the higher stays."""
    angles = [angle for angle, _ in points]
    if len(points) < 2:
        raise Fault(line, "the cut has fewer than two points")
    if min(angles) == 0 and max(angles) == 180:
        points = points + mirrored(points)
    elif vertical and min(angles) == -90 and max(angles) == 90:
        points = points + [(180 - angle, level) for angle, level in points]
    elif 360 - (max(angles) - min(angles)) > min(np.diff(sorted(angles)).max(), 90) + 1e-6:
        raise Fault(line, f"the cut covers only {min(angles):g}° to {max(angles):g}°; give 0° to 180°, or all round")
    levels = dict(sorted((round((angle + 180) % 360 - 180, 9), level) for angle, level in points))
    back = float(np.interp(180, list(levels), list(levels.values()), period=360))
    return sorted((levels | {-180.0: back, 180.0: back}).items())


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
