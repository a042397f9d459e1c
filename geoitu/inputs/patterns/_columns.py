"""A table of the angle from the boresight, and the level."""

import csv
import re

from geoitu.inputs.patterns._cuts import Fault, Lines, Points, envelope, point, whole
from geoitu.stations.pattern_table import DIPOLE_DBI, PatternTable

_ANGLE, _LEVEL = re.compile("angle|deg|azim|theta|phi|°"), re.compile("db|gain|loss|atten|discrim|level")


def _named_places(cells: list[str]) -> tuple[int, int] | None:
    """Of the angle and the level, where a header names exactly one of each."""
    levels = [place for place, cell in enumerate(cells) if _LEVEL.search(cell.lower())]
    angles = [place for place, cell in enumerate(cells) if _ANGLE.search(cell.lower()) and place not in levels]
    return (angles[0], levels[0]) if len(angles) == len(levels) == 1 else None


def read_columns(lines: Lines) -> PatternTable:
    delimiter = next((mark for mark in ";\t," if mark in lines[-1][1]), " ")
    points: Points = []
    header, first = "", lines[0][0]
    places, width = None, 0
    for line, text in lines:
        try:
            cells = [cell.strip() for cell in next(csv.reader([text], delimiter=delimiter))]
        except csv.Error as error:
            raise Fault(line, str(error)) from None
        words = [cell for cell in cells if cell]
        # A spreadsheet's error, such as #N/A, is no comment.
        if not words or re.match(r"#(?![A-Z/0]+[!?]$|N/A$)", words[0]):
            continue
        if places and len(cells) == width:
            words = [cells[place] for place in places]
        if points or any(re.fullmatch(r"[-+.,\d]*\d", word) for word in words[-2:]):
            points.append(point(words, line))
        elif delimiter != " " and (named := _named_places(cells)):
            # A row of units adds to the names above it.
            above = header if named == places else ""
            header = f"{above} {cells[named[1]].lower()}"
            places, width, first = named, len(cells), line
        elif len(words) == 2:
            header, first, places = words[1].lower(), line, None
            if re.search("dbi|dbd|gain", words[0].lower()):
                raise Fault(line, "the angle must be the first column")
    if re.search("loss|atten|discrim", header):
        points = [(angle, -abs(level)) for angle, level in points]
    cut = whole(points, first)
    peak = max(level for _, level in cut)
    if unit := re.search("db[id]", header):
        if peak <= 0:
            raise Fault(first, "the header says absolute gain, but no value is above 0; name a relative column gain_db")
        return PatternTable(envelope([cut]), gain_dbi=peak + (DIPOLE_DBI if unit[0] == "dbd" else 0))
    if peak > 0.5:
        raise Fault(first, "positive levels could be gains or losses: name the column gain_dbi or loss_db")
    return PatternTable(envelope([cut]))
