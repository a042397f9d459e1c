"""What a store of zones knows: its receivers, its terminals, what each zone was drawn from, and the rejected rows.

All doubt is derived from these facts, by `doubts.py`. Nothing here touches a file.
"""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any, NamedTuple

from geoitu.errors import Problem
from geoitu.options.zones import ZoneOptions
from geoitu.stations.earth_station import EARTH_COLUMNS
from geoitu.stations.site import COLUMNS
from geoitu.stores.layers import fingerprint
from geoitu.studies.zones.worst_case import Equipment, TerminalSetting

# A site's columns that can change its zone
BEARING_COLUMNS = [name for name in (*COLUMNS, *EARTH_COLUMNS) if not name.startswith(("eirp", "atpc", "role"))]
# These say how a zone is drawn, and not what it is for.
_DRAWING_OPTIONS = ("max_distance_km", "simplify_m", "bands_db")


class SiteKey(NamedTuple):
    register_name: str
    site_id: str


class ZoneKey(NamedTuple):
    register_name: str
    site_id: str
    terminal: str

    @property
    def site(self) -> SiteKey:
        return SiteKey(self.register_name, self.site_id)


def site_fingerprint(cells: Mapping[str, Any], pattern_digest: str | None = None) -> str:
    """Of all about a site that bears on its zones."""
    return fingerprint([cells.get(name) for name in BEARING_COLUMNS], pattern_digest)


@dataclass(frozen=True, slots=True)
class KnownReceiver:
    """A receiver as its register last gave it."""

    register_name: str
    site_id: str
    # What a file of changes replaces whole. Empty where an earlier format did not record it.
    licence: str
    site_fingerprint: str | None
    # Whether its row has been rejected since, so that it may now be anything
    is_rejected: bool
    lon: float
    lat: float
    low_ghz: float
    high_ghz: float
    # An `Equipment` as JSON. None where an earlier format did not record it.
    equipment: str | None
    # How far a terminal of 0 dBW e.i.r.p. could disturb it from, in free space
    free_space_km: float | None
    # When its register first gave it so, which settles an export between two stores that disagree
    defined_at: str = field(compare=False)

    @property
    def key(self) -> SiteKey:
        return SiteKey(self.register_name, self.site_id)


def equipment_fields(equipment: Equipment | None) -> dict[str, Any]:
    """Those fields of a `KnownReceiver` that follow from its equipment."""
    if equipment is None:
        return {"equipment": None, "free_space_km": None}
    return {"equipment": json.dumps(equipment._asdict()), "free_space_km": equipment.free_space_km}


@dataclass(frozen=True, slots=True)
class KnownTerminal:
    """A terminal as it was last defined: its values, and the options that it was studied with."""

    name: str
    terminal_fingerprint: str | None
    height_m: float
    model: str
    # A `TerminalSetting` as JSON. None where the store has lost its runs.
    definition: str | None
    # Multiplies a receiver's `free_space_km` to give how far this terminal could reach it from, at any height
    reach_factor: float | None
    defined_at: str = field(compare=False)

    @classmethod
    def of(cls, setting: TerminalSetting, defined_at: str) -> "KnownTerminal":
        # Defaults are left out, so that a release that adds an option does not make every zone stale.
        defaults = ZoneOptions().recorded()
        options = {
            name: value
            for name, value in setting.options.recorded().items()
            if value != defaults[name] and name not in _DRAWING_OPTIONS
        }
        return cls(
            setting.terminal.name,
            fingerprint(setting.terminal.model_dump(exclude_none=True), options, setting.is_smooth),
            setting.options.terminal_height_m,
            setting.options.model,
            setting.as_json(),
            setting.reach_factor,
            defined_at,
        )

    def studied(self) -> dict[str, Any]:
        """What an answer says of it."""
        return {"name": self.name, "height_m": self.height_m, "model": self.model}


@dataclass(frozen=True, slots=True)
class DrawnZone:
    """What the rows of one site and one terminal were drawn from."""

    site_fingerprint: str | None
    terminal_fingerprint: str | None
    method: int
    # Of all its inputs, the terrain too. Empty if a row has been damaged, so that an update draws it again.
    fingerprint: str
    run_id: str
    # A zone that has been in doubt stays so until it is drawn again.
    is_stale: bool = False
    # Where `max_distance_km` cut it short, if the store lacks the ground that was cut off
    bare_cut_km: float | None = None
    # How far it could reach, for a receiver whose equipment is not known
    reach_km: float | None = None

    def has_origins_of(self, other: "DrawnZone") -> bool:
        """Whether the two were drawn from the same inputs, so that one need not replace the other."""
        origins = attrgetter("fingerprint", "site_fingerprint", "terminal_fingerprint")
        return bool(self.fingerprint) and origins(self) == origins(other)


@dataclass(frozen=True, slots=True)
class Rejection:
    """A fault in a register's row, which a run of `zones` left out."""

    register_name: str
    licence: str | None
    problem: Problem
    run_id: str = field(compare=False)
    # Whether it was found in the store's own layer `sites`
    is_in_place: bool = field(default=False, compare=False)

    @property
    def fingerprint(self) -> str:
        return fingerprint("zones", self.register_name, self.licence, self.problem)


def count_rows(rejections: Iterable[Rejection]) -> int:
    """A row may have several faults, and several sites."""
    return len(
        {(fault.register_name, fault.licence, fault.problem.row or fault.problem.site_id) for fault in rejections}
    )


@dataclass(frozen=True)
class Facts:
    receivers: dict[SiteKey, KnownReceiver] = field(default_factory=dict)
    terminals: dict[str, KnownTerminal] = field(default_factory=dict)
    zones: dict[ZoneKey, DrawnZone] = field(default_factory=dict)
    rejections: list[Rejection] = field(default_factory=list)


@dataclass(frozen=True, slots=True)
class State:
    """What every answer says of the store as a whole, from one write until the next."""

    run_id: str
    valid_from: str
    sequence: int
    # The `METHOD` of the release that wrote it
    method: int
    rejected_rows: int
    # JSON: the name, height and model of each terminal, and what was not studied
    terminals: str
    not_studied: str
    # JSON: by its name, each terminal's `TerminalSetting`, or null
    definitions: str
