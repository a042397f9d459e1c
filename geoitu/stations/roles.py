"""What a register is read for: which of its rows count, and the record that each becomes."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Generic, Literal, TypeVar

from geoitu.stations.earth_receiver import understand_earth_receiver
from geoitu.stations.earth_station import (
    EARTH_COLUMNS,
    STATION_COLUMNS,
    Application,
    EarthStation,
    understand_application,
    understand_station,
)
from geoitu.stations.site import COLUMNS, Receiver, Site
from geoitu.stations.terminal import Terminal
from geoitu.stations.validation import Cells, Fault, as_word, receiver_faults, understand

Kind = TypeVar("Kind", bound=Site)
_Made = TypeVar("_Made", bound=Site, covariant=True)


def is_earth_station(cells: Cells) -> bool:
    return "system" in cells and as_word("system", str(cells["system"])) == "earth-station"


@dataclass(frozen=True)
class Role(Generic[_Made]):
    """One purpose for which a register is read, such as its receivers.

    `make` turns a row into a `record`, or lists its faults. `side` is the value of the column `role` that is wanted;
    a row of the other side need only be a valid site. `noun` names the records in messages.
    """

    noun: str
    record: type[_Made]
    make: Callable[[Cells], Site | list[Fault]]
    side: Literal["rx", "tx"] | None = None
    columns: Mapping[str, type] = field(default_factory=lambda: COLUMNS)

    @property
    def is_of_sites(self) -> bool:
        """Whether the register lists fixed-service sites, rather than applications for earth stations."""
        return "terminal" not in self.columns

    def _wants(self, side: str) -> bool:
        return self.side is None or side in (self.side, "both")

    def understand(self, cells: Cells) -> Site | list[Fault]:
        """Make the record that suits a row's system and side, or list its faults."""
        side = as_word("role", str(cells.get("role", "both")))
        if self.is_of_sites:
            if is_earth_station(cells):
                is_protected = side != "tx" and self.side != "tx"
                return understand_earth_receiver(cells) if is_protected else understand_application(cells)
            if not cells.keys().isdisjoint(EARTH_COLUMNS):
                cells = {name: value for name, value in cells.items() if name not in EARTH_COLUMNS}
        return self.make(cells) if self._wants(side) else understand(cells)

    def among(self, sites: Iterable[Site]) -> list[_Made]:
        """The sites that have this role. No earth station counts as a transmitter, since those rules are for links."""
        eligible = (site for site in sites if self.side != "tx" or site.system != "earth-station")
        return [site for site in eligible if isinstance(site, self.record) and self._wants(site.role)]


ANY_SITE = Role("sites", Site, understand)
RECEIVING = Role("receivers", Receiver, partial(understand, record=Receiver, needs=receiver_faults), "rx")
# For stations whose terminal is named later. A row that names its own is filled in at once.
APPLYING = Role(
    "stations",
    Application,
    lambda cells: understand_station(cells, None) if "terminal" in cells else understand_application(cells),
    columns=STATION_COLUMNS,
)


def station_role(default: Terminal | None) -> Role[EarthStation]:
    return Role("stations", EarthStation, partial(understand_station, default=default), columns=STATION_COLUMNS)
