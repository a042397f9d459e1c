"""Channel plans."""

import math
import re
from collections.abc import Collection

from geoitu._limits import LIMITS
from geoitu.inputs.registers.features import read_records
from geoitu.options.option import TableSource
from geoitu.stations.validation import Cells
from geoitu.studies.zones.channels import Channel

_LOWEST_GHZ, _HIGHEST_GHZ = LIMITS["frequency_ghz"]


def _channel(cells: Cells) -> Channel:
    """A name that was pasted or wrapped in its cell gets plain spaces."""
    return Channel(" ".join(cells["name"].split()), cells["low_ghz"], cells["high_ghz"])


def _is_total(channel: Channel, above: Collection[Channel]) -> bool:
    """A spreadsheet's sum can pass for a band. Its name is asked too, since a real band may be such a sum."""
    is_named = re.search(r"\b((sub)?totals?|sum(me)?|gesamt|razem)\b", channel.name, re.IGNORECASE)
    return bool(is_named and above) and math.isclose(channel.low_ghz, sum(row.low_ghz for row in above), rel_tol=1e-4)


def read_plan(source: TableSource) -> list[Channel]:
    """The channels in a table of `name`, `low_ghz` and `high_ghz`."""
    above: dict[str, Channel] = {}

    def faults_of(cells: Cells) -> dict[str, str]:
        if _is_total(channel := _channel(cells), above.values()):
            return {"name": "is the total of the rows above, and no channel; remove it"}
        faults = {
            name: f"must be from {_LOWEST_GHZ:g} to {_HIGHEST_GHZ:g} GHz"
            for name in ("low_ghz", "high_ghz")
            if not _LOWEST_GHZ <= cells[name] <= _HIGHEST_GHZ
        }
        if not faults and cells["low_ghz"] >= cells["high_ghz"]:
            faults["high_ghz"] = "must be above low_ghz"
        if channel.name in above:
            faults["name"] = "is used twice"
        above[channel.name] = channel
        return faults

    columns: dict[str, type] = {"name": str, "low_ghz": float, "high_ghz": float}
    return [
        _channel(cells) for cells in read_records(source, "channel", faults_of, columns=columns, needed=list(columns))
    ]
