"""The rows of the register that a run of `zones` left out."""

from geoitu.errors import counted, listed
from geoitu.licensing.schema import REJECTED
from geoitu.stores.layers import Row, Store
from geoitu.stores.runs import runs_of

_FIELDS = ("row", "site_id", "run_id")
# The latest run of these commands counts the rejected rows of all the registers that an output holds.
COUNTING = ("zones", "export")


def _faults(store: Store) -> list[Row]:
    is_listed = {*_FIELDS} <= store.layers().get(REJECTED.name, {}).keys()
    return list(store.rows(REJECTED.name, _FIELDS)) if is_listed else []


def zone_faults(store: Store) -> list[Row]:
    """The rows of `rejected` that a run of `zones` found."""
    if not REJECTED.fields.keys() <= store.layers().get(REJECTED.name, {}).keys():
        return []
    runs = {run["run_id"] for run in runs_of(store, ["run_id"], "zones")}
    return [row for row in store.rows(REJECTED.name, list(REJECTED.fields)) if row["run_id"] in runs]


def rejected_rows(store: Store, stamp: str | None = None) -> int:
    runs = [run for run in runs_of(store, ["rejected_rows"]) if run["command"] in COUNTING]
    runs = [run for run in runs if stamp is None or run["time"] <= stamp]
    if runs and runs[-1]["rejected_rows"] is not None:
        return int(runs[-1]["rejected_rows"])
    return len({row["row"] or row["site_id"] for row in _faults(store)})


def _names(store: Store, stamp: str | None) -> list[str]:
    """Empty where the layer has since been filled by a later run, or by another command."""
    runs = runs_of(store, ["run_id"], "zones")
    then = [run for run in runs if stamp is None or run["time"] <= stamp]
    # An export leaves a fault that has not changed under the run that first found it.
    ids = {run["run_id"] for run in (runs if then == runs else then[-1:])}
    faults = sorted((row for row in _faults(store) if row["run_id"] in ids), key=lambda row: row["row"] or 0)
    return list(dict.fromkeys(repr(row["site_id"]) if row["site_id"] else f"row {row['row']}" for row in faults))


def rejection_text(store: Store, count: int, stamp: str | None = None) -> str:
    """How many there are, which, and where to read why."""
    rows = counted(count, "row of the register was", "rows of the register were")
    if names := _names(store, stamp):
        return f"{rows} rejected: {listed(names)}. The layer {REJECTED.name!r} of {store.label} lists the causes"
    return f"{rows} rejected. {store.label} does not list which; inspect the register with `command='zones'`"
