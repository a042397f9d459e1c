"""NSMA WG16.89.003 files: ten lines of heading, then cuts in relative dB."""

import re

from geoitu.inputs.patterns._cuts import (
    Fault,
    Lines,
    Points,
    band_in,
    both_sides,
    check_count,
    gain_in,
    point,
    table_of,
    words_of,
)
from geoitu.stations.pattern_table import PatternTable

CUT_HEADING = re.compile(r'"?(EL)?([HV])([HV])[\s,;"]*(\d+)[\s,;"]*$', re.IGNORECASE)
_HEADING_LINES = 10
_BLANKS = ("", "NONE", "N/A", "NA")


def _band_and_gain(heading: Lines, cut_line: int) -> Lines:
    """The eighth and ninth lines. Empty lines may stand for blank fields, or for nothing."""
    if len(heading) >= _HEADING_LINES:
        return heading[-3:-1]
    if cut_line == _HEADING_LINES + 1:
        return [(line, dict(heading).get(line, "")) for line in (8, 9)]
    raise Fault(cut_line, "ten lines must come before the first cut, ending with the band, the gain and the beamwidth")


def read_nsma_1989(lines: Lines) -> PatternTable:
    heading: Lines = []
    cuts: list[tuple[int, re.Match[str], Points]] = []
    for line, text in lines:
        # A model may be named like a cut, such as HH12.
        if line > 3 and (named := CUT_HEADING.match(text.upper())):
            cuts.append((line, named, []))
        elif cuts:
            # Full columns leave no space before a minus.
            cuts[-1][2].append(point(words_of(re.sub(r"(?<=[\d.])-", " -", text)), line))
        else:
            heading.append((line, text.upper().strip(',; \t"')))
    horizontals: list[Points] = []
    uprights: list[Points] = []
    for line, named, points in cuts:
        is_vertical, sent, received, count = named.groups()
        check_count(count, points, line)
        if sent != received or not points:
            continue  # cross-polar, or not measured
        if (peak := max(level for _, level in points)) > 0.5:
            raise Fault(line, f"the cut rises to {peak:g} dB, but must hold dB relative to the peak, at most 0")
        (uprights if is_vertical else horizontals).extend(both_sides(points, line, vertical=bool(is_vertical)))
    if not horizontals:
        raise Fault(lines[-1][0], "the file ends with no HH or VV cut")
    (band_line, band), (gain_line, gain) = _band_and_gain(heading, cuts[0][0])
    gain_dbi = None if gain in _BLANKS else gain_in(gain, gain_line, "DBI")
    return table_of(horizontals, uprights, gain_dbi, None if band in _BLANKS else band_in(band, band_line))
