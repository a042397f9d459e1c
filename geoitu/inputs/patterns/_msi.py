"""MSI and Planet files: losses in dB, with vertical angles that count downward."""

import re

from geoitu.inputs.patterns._cuts import (
    Fault,
    Lines,
    Points,
    band_in,
    check_count,
    gain_in,
    mirrored,
    point,
    table_of,
    upright,
    whole,
    words_of,
)
from geoitu.stations.pattern_table import PatternTable


def _levels(line: int, count: str, points: Points) -> tuple[Points, int]:
    if count:
        check_count(count, points, line)
    if any(loss < -0.5 for _, loss in points):
        raise Fault(line, "the cut holds negative values, but must hold losses in dB below the peak")
    return [(angle, -loss) for angle, loss in points], line


def read_msi(lines: Lines) -> PatternTable:
    sections: dict[str, tuple[int, str, Points]] = {}
    points: Points | None = None
    gain_dbi = band = None
    for line, text in lines:
        key, rest = (part.strip(' \t,;:="') for part in re.split(r"(?![A-Z_\"])", text.upper(), maxsplit=1))
        if key in ("HORIZONTAL", "VERTICAL"):
            if key in sections:
                raise Fault(line, f"is a second {key} cut; keep one antenna in a file")
            points = []
            sections[key] = line, rest, points
        elif key == "GAIN" and rest:
            gain_dbi = gain_in(rest, line, "DBD")
        elif key == "FREQUENCY" and rest:
            band = band_in(rest, line)
        elif points is not None and key != "COMMENT":
            points.append(point(words_of(text), line))
    if "HORIZONTAL" not in sections:
        raise Fault(lines[-1][0], "the file ends with no HORIZONTAL cut")
    horizontal = whole(*_levels(*sections["HORIZONTAL"]))
    uprights = [sorted(mirrored(upright(*_levels(*sections["VERTICAL"]))))] if "VERTICAL" in sections else []
    return table_of([horizontal], uprights, gain_dbi, band)
