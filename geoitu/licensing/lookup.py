"""What stored zones say of a place and a channel."""

from dataclasses import dataclass
from typing import Literal

import shapely

from geoitu.errors import InputError, choices_hint
from geoitu.licensing.history import check_remembers, rows_then
from geoitu.licensing.rejected import rejected_rows
from geoitu.licensing.schema import ZONES
from geoitu.stations.presets import as_listed
from geoitu.stores.layers import Row, Store
from geoitu.studies.zones.channels import WIDEST_EDGE_M, Channel, box_round, count_receivers, is_near, is_sure

Place = tuple[float, float]  # longitude and latitude


@dataclass(frozen=True)
class Answer:
    """`sites` decide the verdict. `receivers` were studied on the channel; `rejected` rows were not."""

    verdict: Literal["excluded", "unassessed", "clear"]
    sites: tuple[str, ...]
    receivers: int
    rejected: int


class HeldZones:
    """What an output says, read once. Given a `place`, it answers only for that one."""

    def __init__(self, store: Store, stamp: str | None = None, place: Place | None = None) -> None:
        if stamp:
            check_remembers(store, stamp)
        self._label, self._rejected = store.label, rejected_rows(store, stamp)
        self._bands = list(rows_then(store, stamp, [*ZONES.key, "low_ghz", "high_ghz", "site_lon", "site_lat"]))
        self._rows = list(rows_then(store, stamp, at=place and box_round(*place, WIDEST_EDGE_M)))
        self._terminals = tuple(sorted({row["terminal"] for row in self._bands}))

    def places(self) -> set[Place]:
        """Of the sites, on any channel. A file of format 1 and one layer has only their zones to go by."""
        places = {(row["site_lon"], row["site_lat"]) for row in self._bands if row.get("site_lon") is not None}
        return places or {(x, y) for row in self._rows for x, y in shapely.get_coordinates(row["geometry"])[:1]}

    def _named(self, terminal: str | None) -> tuple[str, ...]:
        if terminal is None:
            return self._terminals
        if (name := as_listed(terminal, self._terminals)) not in self._terminals:
            hint = choices_hint(name, self._terminals)
            raise InputError(f"{self._label}: has no zones for the terminal {name!r}: {hint}")
        return (name,)

    def ask(self, place: Place, frequency_ghz: float, bandwidth_mhz: float, terminal: str | None = None) -> Answer:
        channel = Channel("", frequency_ghz - bandwidth_mhz / 2000, frequency_ghz + bandwidth_mhz / 2000)
        terminals = self._named(terminal)

        def on_channel(rows: list[Row]) -> list[Row]:
            return [row for row in rows if row["terminal"] in terminals and channel.meets(row)]

        here = [row for row in on_channel(self._rows) if is_near(row, *place)]
        sure = [row for row in here if is_sure(row) and shapely.intersects_xy(row["geometry"], *place)]
        return Answer(
            "excluded" if sure else "unassessed" if here else "clear",
            tuple(sorted({row["site_id"] for row in sure or here})),
            count_receivers(on_channel(self._bands)),
            self._rejected,
        )
