"""Everything that users may depend on. `python -m tests.public_names` adds what is new to the record."""

import dataclasses
import importlib
import inspect
import pkgutil
import re
import typing
from pathlib import Path

import typer

import geoitu
import geoitu.itu
import geoitu.jobs
import geoitu.plots
from geoitu.cli.main import app
from geoitu.licensing.schema import LAYERS
from geoitu.stations.earth_station import STATION_COLUMNS
from geoitu.stations.presets import RECEIVERS, TERMINALS
from geoitu.studies.heo import HeoScenario
from geoitu.studies.simulate.scenario import SCENARIOS
from tools.write_reference import public_form

RECORD = Path(__file__).with_name("public_names.txt")


def _fields(owner, kind):
    """The fields of the records in an annotation, however deep."""
    if typing.get_origin(kind):
        for part in typing.get_args(kind):
            yield from _fields(owner, part)
        return
    if hasattr(kind, "model_fields"):
        fields = {name: field.annotation for name, field in kind.model_fields.items()}
    elif dataclasses.is_dataclass(kind):
        fields = {field.name: field.type for field in dataclasses.fields(kind) if field.repr}
    else:
        fields = dict.fromkeys(getattr(kind, "_fields", ()))
    for name, inner in fields.items():
        yield f"{owner}.{name}"
        yield from _fields(f"{owner}.{name}", inner)


def _python(module):
    for name in module.__all__:
        thing, label = public_form(getattr(module, name)), f"python {module.__name__}.{name}"
        yield label
        if inspect.isfunction(thing):
            signature = inspect.signature(thing)
            for place, p in enumerate(signature.parameters.values()):
                yield f"{label}({p.name})"
                if p.kind is p.POSITIONAL_OR_KEYWORD:
                    yield f"{label}({p.name}) at {place}"
                if p.default is not p.empty:
                    yield f"{label}({p.name}) optional"
            yield from _fields(f"{label}()", signature.return_annotation)
        elif inspect.isclass(thing):
            yield from _fields(label, thing)


def names():
    for module in (geoitu, geoitu.jobs, geoitu.plots):
        yield from _python(module)
    for module in pkgutil.iter_modules(geoitu.itu.__path__):
        if not module.name.startswith("_"):
            yield from _python(importlib.import_module(f"geoitu.itu.{module.name}"))
    for name, command in typer.main.get_command(app).commands.items():
        if not command.hidden:
            yield from (f"command {name} {flag}" for p in command.params for flag in (*p.opts, *p.secondary_opts))
    for layer in LAYERS.values():
        yield from (
            f"layer {layer.name} {layer.geometry} {name} {kind.__name__}" for name, kind in layer.fields.items()
        )
    yield from (f"column {name}" for name in STATION_COLUMNS)
    yield from (f"preset {name}" for name in (*RECEIVERS, *TERMINALS))
    for study, scenario in (SCENARIOS | {"heo": HeoScenario}).items():
        yield from _fields(f"scenario {study}", scenario)
    for path in (Path(__file__).parents[1] / "qgis_plugin/processing").glob("*.py"):
        for name in re.findall(
            r"^class ([A-Z]\w+)\((?:(?:Geoitu|PerSite)Algorithm|_\w+)\)", path.read_text(), re.MULTILINE
        ):
            if not name.endswith("Algorithm"):
                yield f"algorithm geoitu:{name.lower()}"


def recorded():
    return set(RECORD.read_text().splitlines()) if RECORD.exists() else set()


if __name__ == "__main__":
    RECORD.write_text("\n".join(sorted(recorded() | set(names()))) + "\n")
