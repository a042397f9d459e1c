"""What stored zones say of a place and a channel."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import shapely

from geoitu._version import METHOD
from geoitu.errors import InputError, choices_hint
from geoitu.licensing.doubts import EARLIER_METHOD, earlier_method
from geoitu.licensing.facts import State
from geoitu.licensing.history import rows_then, state_then
from geoitu.licensing.holdings import check_holds_zones, state_of
from geoitu.licensing.schema import BANDS, RECEIVERS_KNOWN, ZONES
from geoitu.licensing.writing import in_present_format
from geoitu.stations.not_studied import NotStudied
from geoitu.stations.presets import as_listed
from geoitu.stations.terminal import Terminal
from geoitu.stores.layers import Row, Store
from geoitu.studies.zones.channels import WIDEST_EDGE_M, Channel, box_round, count_receivers, is_near, is_sure
from geoitu.studies.zones.worst_case import FARTHEST_KM, TerminalSetting
from geoitu.terrain.geodesy import rough_distance_km

Place = tuple[float, float]  # longitude and latitude
_SITE_FIELDS = ("site_id", "lon", "lat", "low_ghz", "high_ghz", "free_space_km")


@dataclass(frozen=True)
class StudiedTerminal:
    name: str
    height_m: float
    model: str


@dataclass(frozen=True)
class Answer:
    """`sites` decide the verdict. `receivers` are known on the channel, and `rejected` rows were not studied.

    It holds for each of `terminals`, up to its height. `not_studied` lists what it leaves out.
    """

    verdict: Literal["excluded", "unassessed", "clear"]
    sites: tuple[str, ...]
    receivers: int
    rejected: int
    terminals: tuple[StudiedTerminal, ...] = ()
    not_studied: tuple[NotStudied, ...] = ()


def not_studied_in(state: State) -> list[NotStudied]:
    items = [NotStudied(item["what"], item["reason"], tuple(item["ids"])) for item in json.loads(state.not_studied)]
    if state.method < METHOD:  # this release is newer than the one that last wrote, and so than every zone
        return [*(item for item in items if item.what != EARLIER_METHOD), earlier_method([])]
    return items


class HeldZones:
    """What a store says now, or said at the time `stamp`. Make it and ask it within one snapshot."""

    def __init__(self, store: Store, stamp: str | None = None) -> None:
        check_holds_zones(store)
        self.store = in_present_format(store)
        present = state_of(self.store)
        assert present is not None
        self.state = state_then(self.store, stamp) if stamp else present
        self._stamp = None if self.state == present else stamp
        self.terminals = [StudiedTerminal(**terminal) for terminal in json.loads(self.state.terminals)]

    def _named(self, name: str | None) -> list[StudiedTerminal]:
        names = [terminal.name for terminal in self.terminals]
        if name is None:
            return self.terminals
        if (listed_name := as_listed(name, names)) not in names:
            hint = choices_hint(listed_name, names)
            raise InputError(f"{self.store.label}: has no zones for the terminal {listed_name!r}: {hint}")
        return [self.terminals[names.index(listed_name)]]

    def _receivers(self) -> Iterator[Row]:
        """Each known receiver, with _SITE_FIELDS. The history keeps no equipment, nor the place of one in doubt."""
        if self._stamp is None:
            yield from self.store.rows(RECEIVERS_KNOWN.name, _SITE_FIELDS)
            return
        fields = [*ZONES.key, "run_id", "status", "stale", "low_ghz", "high_ghz", "site_lon", "site_lat"]
        for row in rows_then(self.store, self._stamp, fields):
            # A stale zone and the ground beyond its cut tell of the receiver as it once was.
            if row["site_id"] is not None and not row["stale"] and row["status"] != "cut_off":
                yield row | {"lon": row["site_lon"], "lat": row["site_lat"], "free_space_km": None}

    def _count_on(self, channel: Channel) -> int:
        if self._stamp is not None:
            return count_receivers(filter(channel.meets, self._receivers()))
        return sum(row["receivers"] or 0 for row in self.store.rows(BANDS.name) if channel.meets(row))

    def _in_reach(self, place: Place, channel: Channel, reach_factor: float | None) -> set[str]:
        """The receivers that a terminal could disturb from this place, at any height."""
        ids = set()
        for site in filter(channel.meets, self._receivers()):
            reach_km = site["free_space_km"] * reach_factor if site["free_space_km"] and reach_factor else FARTHEST_KM
            if site["lon"] is None or rough_distance_km(*place, site["lon"], site["lat"]) <= min(reach_km, FARTHEST_KM):
                ids.add(site["site_id"])
        return ids

    def _undrawn_for(
        self, studied: StudiedTerminal, height_m: float | None, given: Terminal | None
    ) -> tuple[NotStudied | None, float | None]:
        """Why the zones do not hold for the terminal as it is asked about, if they do not; and its reach factor."""
        definition = json.loads(self.state.definitions).get(studied.name)
        setting = TerminalSetting.from_json(definition) if definition else None
        if given and setting and setting.terminal.model_dump() != given.model_dump():
            reason = f"The zones for {studied.name!r} were computed with other values than the terminal's"
            return NotStudied("terminal", reason, ()), setting._replace(terminal=given).reach_factor
        if height_m is not None and height_m > studied.height_m:
            drawn = f"The zones for {studied.name!r} were drawn for {studied.height_m:g} m"
            reason = f"{drawn}, and say nothing of {height_m:g} m"
            return NotStudied("height", reason, ()), setting.reach_factor if setting else None
        return None, None

    def ask(
        self, place: Place, channel: Channel, terminal: str | Terminal | None = None, height_m: float | None = None
    ) -> Answer:
        given = terminal if isinstance(terminal, Terminal) else None
        terminals = self._named(terminal.name if isinstance(terminal, Terminal) else terminal)
        rows = rows_then(self.store, self._stamp, at=box_round(*place, WIDEST_EDGE_M))
        # A row that someone has left blank counts for every terminal, as it does on every channel.
        asked = (row for row in rows if terminal is None or row.get("terminal") in (terminals[0].name, None))
        here = [row for row in asked if channel.meets(row) and is_near(row, *place)]
        sure = {row.get("site_id") for row in here if is_sure(row) and shapely.intersects_xy(row["geometry"], *place)}
        doubted = {row.get("site_id") for row in here}
        not_studied = not_studied_in(self.state)
        for studied in terminals:
            gap, reach_factor = self._undrawn_for(studied, height_m, given)
            if gap:
                not_studied.append(gap)
                doubted |= self._in_reach(place, channel, reach_factor)
        return Answer(
            "excluded" if sure else "unassessed" if doubted else "clear",
            tuple(sorted(site_id for site_id in sure or doubted if site_id is not None)),
            self._count_on(channel),
            self.state.rejected_rows,
            tuple(terminals),
            tuple(not_studied),
        )
