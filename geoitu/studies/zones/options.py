"""What a zone depends on, besides its site and the terrain."""

from dataclasses import asdict, dataclass, field
from typing import Any

from geoitu import _defaults
from geoitu._limits import check_limits
from geoitu.propagation.link import Propagation
from geoitu.stations.terminal import Terminal


@dataclass(frozen=True, kw_only=True)
class ZoneOptions:
    terminal: Terminal
    terminal_height_m: float = _defaults.TERMINAL_HEIGHT_M
    satellite_lon_deg: float | None = None
    max_distance_km: float | None = None
    bands_db: tuple[float, ...] = ()
    propagation: Propagation = field(default_factory=Propagation)

    def __post_init__(self) -> None:
        check_limits(
            terminal_height_m=self.terminal_height_m,
            satellite_lon_deg=self.satellite_lon_deg,
            max_distance_km=self.max_distance_km,
        )
        for band_db in self.bands_db:
            check_limits(bands_db=band_db)

    def as_dict(self) -> dict[str, Any]:
        """Flat and plain, for the record of a run."""
        values = asdict(self) | asdict(self.propagation)
        del values["propagation"]
        return values | {"terminal": self.terminal.model_dump(), "bands_db": self.levels_db[1:]}

    @property
    def levels_db(self) -> list[float]:
        """The limit itself, then each band above it."""
        return sorted({0.0, *map(float, self.bands_db)})
