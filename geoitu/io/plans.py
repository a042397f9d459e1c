"""Channel plans."""

from geoitu._limits import LIMITS
from geoitu.io.registers.features import read_records
from geoitu.options.option import Location
from geoitu.stations.validation import Cells
from geoitu.studies.zones.channels import Channel

_LOWEST_GHZ, _HIGHEST_GHZ = LIMITS["frequency_ghz"]


def read_plan(path: Location) -> list[Channel]:
    names: set[str] = set()

    def faults_of(cells: Cells) -> dict[str, str]:
        faults = {
            name: f"must be from {_LOWEST_GHZ:g} to {_HIGHEST_GHZ:g} GHz"
            for name in ("low_ghz", "high_ghz")
            if not _LOWEST_GHZ <= cells[name] <= _HIGHEST_GHZ
        }
        if not faults and cells["low_ghz"] >= cells["high_ghz"]:
            faults["high_ghz"] = "must be above low_ghz"
        if cells["name"] in names:
            faults["name"] = "is used twice"
        names.add(cells["name"])
        return faults

    columns: dict[str, type] = {"name": str, "low_ghz": float, "high_ghz": float}
    return [
        Channel(**cells) for cells in read_records(path, "channel", faults_of, columns=columns, needed=list(columns))
    ]
