"""The record of a run: enough to repeat it, and to tell which terrain it used."""

import json
import uuid
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any

from geoitu._urls import without_passwords
from geoitu._version import __version__
from geoitu.io.output.layers import FORMAT_VERSION, Row
from geoitu.terrain.credit import credit_for
from geoitu.terrain.raster import Raster


def _entry(raster: Raster) -> dict[str, str | None]:
    entry = {"name": raster.name, "sha256": raster.sha256 if raster.files else None}
    return entry | {"credit": credit} if (credit := credit_for([raster])) else entry


def _public(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {name: _public(item) for name, item in value.items()}
    return without_passwords(value) if isinstance(value, str) else value


@dataclass(frozen=True)
class Run:
    command: str
    options: Mapping[str, Any]
    editions: Mapping[str, str]
    # Of land cover and climatic zones, which are listed with the terrain
    covers: Sequence[Raster] = ()
    id: str = field(default_factory=lambda: str(uuid.uuid4()))
    time: str = field(default_factory=lambda: datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ"))

    def row(self, rasters: Iterable[Raster]) -> Row:
        # A source that is downloaded has no file of its own, and one entry for all its belts.
        distinct = {raster if raster.files else raster.name: raster for raster in (*rasters, *self.covers)}
        terrain = [_entry(raster) for raster in sorted(distinct.values(), key=lambda raster: raster.name)]
        return {
            "run_id": self.id,
            "time": self.time,
            "command": self.command,
            "geoitu_version": __version__,
            "format_version": FORMAT_VERSION,
            "options": json.dumps(_public(self.options), default=str),
            "editions": json.dumps(self.editions),
            "terrain": json.dumps(terrain),
        }
