"""Where a command's result goes, and the rules for what is there already."""

from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from pathlib import Path

from geoitu.errors import InputError
from geoitu.io.files import check_writable
from geoitu.io.output.geojson import GeoJson
from geoitu.io.output.geopackage import GeoPackage
from geoitu.io.output.journal import Journal, open_journal
from geoitu.io.output.layers import FORMAT_VERSION, STAMP, Change, Key, Layer, Row, Store, fingerprint
from geoitu.io.output.schema import LAYERS, RUNS, SITES
from geoitu.io.registers.sites import Register

_FORMATS: dict[str, Callable[[Path], Store]] = {".gpkg": GeoPackage, ".geojson": GeoJson}


def open_store(target: str) -> tuple[Store, Path]:
    """The store, and where its journal goes."""
    path = Path(target)
    check_writable(path, _FORMATS)
    return _FORMATS[path.suffix.lower()](path), path.with_name(f".{path.name}.unfinished")


def check_format_version(store: Store) -> None:
    if "format_version" in store.layers().get(RUNS.name, ()):
        newest = max((row["format_version"] or 0 for row in store.rows(RUNS.name, ["format_version"])), default=0)
        if newest > FORMAT_VERSION:
            raise InputError(
                f"{store.label}: has format version {newest}, and this geoitu knows only {FORMAT_VERSION}."
                " Upgrade geoitu"
            )


def fingerprints(store: Store, layer: Layer) -> dict[Key, str]:
    """Of what the store holds in a layer, by key."""
    if layer.name not in store.layers():
        return {}
    return {layer.key_of(row): row["fingerprint"] for row in store.rows(layer.name, [*layer.key, "fingerprint"])}


class Destination:
    """Refuses at once an output that the result could not enter. The first layer is the command's own."""

    def __init__(self, target: str, layers: Sequence[Layer], *, overwrite: bool, update: bool = False) -> None:
        if overwrite and update:
            raise InputError("give --overwrite or --update, not both")
        self.store, self._journal_path = open_store(target)
        self.layer, self.overwrite, self.update = layers[0], overwrite, update
        check_format_version(self.store)
        label, held = self.store.label, self.store.layers()
        for name, fields in held.items():
            is_result = name in [layer.name for layer in layers if layer != SITES] or self.store.single_layer
            if name == RUNS.name:
                is_ours = "format_version" in fields
            elif is_result and not overwrite and not update:
                raise InputError(
                    f"{label}: already holds the layer {name!r}. Pass --overwrite to replace it"
                    + (", or --update to compute only what is new or changed" if SITES in layers else "")
                )
            elif is_result:
                is_ours = overwrite or (name == self.layer.name and (not fields or STAMP.keys() <= fields.keys()))
            else:
                is_ours = name != SITES.name or SITES not in layers or STAMP.keys() <= fields.keys()
            if not is_ours:
                raise InputError(
                    f"{label}: its layer {name!r} is not one that this command wrote; choose another output"
                )

    def journal(self) -> AbstractContextManager[Journal]:
        return open_journal(self._journal_path, self.store.label, resume=self.update)

    def held(self) -> dict[Key, str]:
        """The fingerprints of the results that an update may keep."""
        return fingerprints(self.store, self.layer) if self.update else {}

    def sites_change(self, register: Register, run_id: str, remaining: Collection[str]) -> Change:
        """Bring `sites` in line with the register. A site that has left it stays while a result names it."""
        wanted = set(remaining)
        for name, fields in self.store.layers().items():
            if name in LAYERS and name != self.layer.name and {"site_id", *STAMP} <= fields.keys():
                wanted |= {row["site_id"] for row in self.store.rows(name, ["site_id"])}
        held, rows = fingerprints(self.store, SITES), []
        for row in register.rows():
            stamp = fingerprint({name: value for name, value in row.items() if name != "geometry"})
            if held.get((row["id"],)) == stamp:
                del held[row["id"],]
            else:
                rows.append(row | {"run_id": run_id, "fingerprint": stamp})
                wanted.discard(row["id"])
        layer = replace(SITES, fields={**SITES.fields, **register.extra_fields})
        return Change(layer, rows, [key for key in held if key[0] not in wanted])

    def commit(self, changes: Iterable[Change], run: Row) -> None:
        self.store.commit([*changes, Change(RUNS, [run])])
