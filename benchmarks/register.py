"""How long a register of 100,000 receivers takes to load."""

import tempfile
from functools import partial
from pathlib import Path

from _common import best_s

from geoitu.io.registers.sites import read_register
from geoitu.options.shared import RegisterOptions
from geoitu.stations.roles import RECEIVING

ROWS = 100_000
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


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "register.csv"
        for name, (header, row) in FORMS.items():
            path.write_text("\n".join([header, *(row.format(i, i % 360) for i in range(ROWS))]), encoding="utf-8")
            print(f"{name}: {best_s(partial(read_register, path, RECEIVING, RegisterOptions()), 1):.1f} s")


if __name__ == "__main__":
    main()
