"""MSI and Planet files: losses in dB, with vertical angles that count downward."""

import re

from geoitu.io.patterns._cuts import (
    Fault,
    Lines,
    Points,
    band_around,
    check_count,
    envelope,
    mirrored,
    number,
    point,
    whole,
)
from geoitu.stations.pattern_table import DIPOLE_DBI, Cut, PatternTable


def _cut(line: int, count: str, points: Points, vertical: bool) -> Cut:
    check_count(count, points, line)
    cut = whole([(angle, -loss) for angle, loss in points], line, vertical=vertical)
    if min(loss for _, loss in points) < -0.5:
        raise Fault(line, "the cut holds negative values, but must hold losses in dB below the peak")
    return envelope([mirrored(cut) if vertical else cut])


def read_msi(lines: Lines) -> PatternTable:
    sections: dict[str, tuple[int, str, Points]] = {}
    points: Points | None = None
    gain_dbi = band = None
    for line, text in lines:
        key, *words = text.upper().split()
        rest = " ".join(words)
        if key in ("HORIZONTAL", "VERTICAL"):
            if key in sections:
                raise Fault(line, f"is a second {key} cut; keep one antenna in a file")
            points = []
            sections[key] = line, rest, points
        elif key == "GAIN":  # dBd, unless it says otherwise
            gain_dbi = number(re.sub("DB[ID]?$", "", rest), line) + (0 if rest.endswith("DBI") else DIPOLE_DBI)
        elif key == "FREQUENCY" and rest:
            scale = 1000 if rest.endswith("GHZ") else 1
            ends = [scale * number(end, line, 1e6) for end in re.sub("[MG]HZ", "", rest).split("-")]
            band = band_around(ends)
        elif points is not None and key != "COMMENT":
            points.append(point([key, *words], line))
    if "HORIZONTAL" not in sections:
        raise Fault(lines[-1][0], "the file ends with no HORIZONTAL cut")
    vertical = _cut(*sections["VERTICAL"], True) if "VERTICAL" in sections else None
    return PatternTable(_cut(*sections["HORIZONTAL"], False), vertical, gain_dbi, band)
