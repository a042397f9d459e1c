"""What a run skipped, and where to get what it lacked."""

import re
from collections import Counter

# By the start of a file's name. The first that fits counts.
_SOURCES = {
    r"validation/(p452|delta|profiles)": "ITU-R SG3's path profiles: github.com/eeveetza/Py452 and Py1812",
    r"validation/p210": "clutter and buildings: github.com/eeveetza/p2108 and p2109, github.com/NTIA/p2108-test-data",
    r"validation": "ITU-R SG3's workbook CG-3M3J-13-ValEx and OFCOM's vectors: github.com/eeveetza/p619",
    r"terrain": "real terrain: NASA's SRTM tiles, and the other rasters in docs/testing.md",
    r"registers": "the FCC's microwave licences: github.com/Wireless-Innovation-Forum/Spectrum-Access-System",
    r"antennas": "makers' antenna patterns: see docs/testing.md",
}


def _lacking(reason):
    if name := re.search(r"reference data (\S+) is absent", reason):
        return next(source for start, source in _SOURCES.items() if re.match(start, name[1]))
    return reason.removeprefix("Skipped: ")


def summary(reasons):
    counts = Counter(map(_lacking, reasons))
    lines = [f"{count:4}  {what}" for what, count in counts.most_common()]
    if counts.keys() & _SOURCES.values():
        lines.append("Put such files in a folder as docs/testing.md says, and name it in GEOITU_TEST_DATA.")
    return lines
