"""Two columns: the angle from the boresight, and the level."""

import csv
import re

from geoitu.io.patterns._cuts import Fault, Lines, Points, envelope, point, whole
from geoitu.stations.pattern_table import DIPOLE_DBI, PatternTable


def read_columns(lines: Lines) -> PatternTable:
    delimiter = next((mark for mark in ";\t," if mark in lines[-1][1]), " ")
    points: Points = []
    header, first = "", lines[0][0]
    for line, text in lines:
        try:
            words = [word.strip() for word in next(csv.reader([text], delimiter=delimiter)) if word.strip()]
        except csv.Error as error:
            raise Fault(line, str(error)) from None
        if not words or words[0].startswith("#"):
            continue
        if points or any(re.fullmatch(r"[-+.,\d]*\d", word) for word in words[-2:]):
            points.append(point(words, line))
        elif len(words) == 2:
            header, first = words[1].lower(), line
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
