"""The time and memory that reading takes, at 100,000 rows and at a million."""

import sys
import tempfile
from pathlib import Path

from _common import measured

FORMS = {
    "clean": (
        "id,name,lat,lon,antenna_height_m,frequency_ghz,azimuth_deg,receiver",
        "{0},Site {0},50.{0},16.{0},25,28.35,{1},sub-a",
    ),
    "degrees and minutes, decimal commas": (
        "ID;Name;Latitude;Long;Height [ft];Frequency (MHz);Azimuth;Receiver",
        "{0};Site {0};50°51'10,{0}\"N;16E20'30,{0}'';82,5;28350,5;{1};sub-a",
    ),
}
READERS = {
    "inspect": ["-m", "geoitu", "inspect", "--for", "zones"],
    "read_sites": ["-c", "import geoitu, sys; geoitu.read_sites(sys.argv[1])"],
}


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        paths = {rows: Path(folder) / f"{rows}.csv" for rows in (100_000, 1_000_000)}
        for name, (header, row) in FORMS.items():
            for rows, path in paths.items():
                path.write_text("\n".join([header, *(row.format(i, i % 360) for i in range(rows))]), encoding="utf-8")
            for reader, arguments in READERS.items():
                few, many = (measured([sys.executable, *arguments, path]) for path in paths.values())
                print(
                    f"{name}, {reader}: a million in {many.time_s:.0f} s and {many.peak_mb:.0f} MB,"
                    f" {many.time_s / few.time_s:.1f} times the time of 100,000"
                )


if __name__ == "__main__":
    main()
