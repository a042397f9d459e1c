"""The record of a run: enough to repeat it, and to tell which terrain it used."""

import json
import uuid
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from typing import Any

from geoitu._urls import without_passwords
from geoitu._version import __version__
from geoitu.stores.layers import FORMAT_VERSION, Layer, Row, Store
from geoitu.terrain.credit import credit_for
from geoitu.terrain.raster import Raster

RUNS = Layer(
    "runs",
    None,
    ("run_id",),
    {
        "run_id": str,
        "time": str,
        "command": str,
        "geoitu_version": str,
        "format_version": int,
        "options": str,
        "editions": str,
        "terrain": str,
        # Its place among the runs that the output held, for those of one second
        "sequence": int,
        "rejected_rows": int,
        "site_ids": str,
    },
)
# Among a run's options, if its register was the output's own `sites`
IN_PLACE = "in_place"


def as_stamp(moment: datetime) -> str:
    return moment.astimezone(UTC).replace(tzinfo=None).isoformat(timespec="seconds") + "Z"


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
    time: str = field(default_factory=lambda: as_stamp(datetime.now(UTC)))

    def stamped_now(self) -> "Run":
        """A run counts from when it writes, so that the order of runs is that of their results."""
        return replace(self, time=as_stamp(datetime.now(UTC)))

    def not_before(self, stamp: str) -> "Run":
        """With a later time if need be, since another machine's clock may be ahead."""
        return replace(self, time=max(self.time, stamp))

    def with_options(self, **options: Any) -> "Run":
        return replace(self, options={**self.options, **options})

    def with_new_id(self) -> "Run":
        return replace(self, id=str(uuid.uuid4()))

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


def runs_of(store: Store, fields: Sequence[str], command: str | None = None) -> list[Row]:
    """The oldest first, with None for a field that an earlier format lacked."""
    if (held := store.layers().get(RUNS.name)) is None:
        return []
    wanted = list(dict.fromkeys([*fields, "command", "time", "sequence"]))
    rows = [dict.fromkeys(wanted) | row for row in store.rows(RUNS.name, [name for name in wanted if name in held])]
    rows.sort(key=lambda row: (row["time"] or "", row["sequence"] or 0))
    return [row for row in rows if command in (None, row["command"])]


def runs_in_place(store: Store) -> set[str]:
    runs = runs_of(store, ["run_id", "options"])
    return {run["run_id"] for run in runs if json.loads(run["options"] or "{}").get(IN_PLACE)}
