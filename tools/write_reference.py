"""Write docs/reference/ from the code: commands, functions, formulas, columns and layers."""

import importlib
import inspect
import pkgutil
import re
import tomllib
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from types import ModuleType
from typing import Any

import geoitu
import geoitu.itu
from geoitu._limits import LIMITS
from geoitu.licensing.schema import LAYERS, SITES
from geoitu.options.commands import REQUESTS
from geoitu.options.record import options_of, parameters_of
from geoitu.options.spelling import as_flag, respelt
from geoitu.options.units import unit_of
from geoitu.stations.earth_station import STATION_COLUMNS
from geoitu.stations.site import COLUMNS

FOLDER = Path(__file__).parents[1] / "docs/reference"
MODULES = geoitu, geoitu.jobs, geoitu.plots
FORMULA_MODULES = [
    importlib.import_module(f"geoitu.itu.{found.name}")
    for found in pkgutil.iter_modules(geoitu.itu.__path__)
    if not found.name.startswith("_")
]
USUAL_MEANINGS = tomllib.loads(Path(__file__).with_name("formula_parameters.toml").read_text(encoding="utf-8"))
_TYPES = {str: "text", float: "number", int: "whole number", bool: "true or false"}

# The unit and the meaning of each parameter
Meanings = dict[str, tuple[str, str]]


def public_form(thing: Any) -> Any:
    """A function without its cache. One that `takes` a record keeps the signature that users see."""
    return inspect.unwrap(thing, stop=lambda wrapper: hasattr(wrapper, "__signature__"))


def functions_of(module: ModuleType) -> dict[str, Callable[..., Any]]:
    found = {name: public_form(getattr(module, name)) for name in sorted(module.__all__)}
    return {name: thing for name, thing in found.items() if inspect.isfunction(thing)}


def explained(function: Callable[..., Any]) -> Meanings:
    """Those that its docstring lists."""
    text = (inspect.getdoc(function) or "").partition("\nParameters\n")[2].partition("\n\nReturns\n")[0]
    entries = re.findall(r"^([\w, ]+?)(?: : (.*))?\n((?:    .*\n?)+)", text, re.MULTILINE)
    return {name: (unit, " ".join(meaning.split())) for names, unit, meaning in entries for name in names.split(", ")}


def formula_explained(function: Callable[..., Any]) -> Meanings:
    """A name has its usual meaning, unless the docstring gives another."""
    names = inspect.signature(function).parameters
    return {name: tuple(USUAL_MEANINGS[name]) for name in names if name in USUAL_MEANINGS} | explained(function)


def _summary(function: Callable[..., Any]) -> str:
    return re.split(r"\n\n(?:Parameters|Returns)\n", inspect.getdoc(function) or "")[0]


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", "/") for cell in line) + " |" for line in lines)


def _range(limits: tuple[float, float] | None) -> str:
    return " to ".join(f"{limit:,.12g}" for limit in limits or ())


def _default(value: Any, spell: Callable[[Any], str]) -> str:
    if value is inspect.Parameter.empty:
        return "needed"
    return "" if value is None or value is False or value == () or callable(value) else f"`{spell(value)}`"


def _typed(value: Any) -> str:
    return ",".join(map(_typed, value)) if isinstance(value, tuple) else format(value, "g" * isinstance(value, float))


def _commands() -> Iterator[str]:
    yield "# Commands\n\nEach also takes `--json` and `--help`. [Output](../output.md) gives the exit statuses."
    for command, request in sorted(REQUESTS.items()):
        yield f"## geoitu {command}"
        yield respelt(_summary(getattr(geoitu.jobs, command)), as_flag)
        rows = (
            (
                f"`{option.flag} {option.unit}`".replace("` ", "`").replace(" `", "`"),
                unit_of(name),
                _range(option.limits or LIMITS.get(name)),
                _default(parameters_of(request)[name].default, _typed),
                respelt(option.help, as_flag),
            )
            for name, option in options_of(request).items()
        )
        yield _table(("Option", "Unit", "Range", "Default", "Meaning"), rows)


def _entries(module: ModuleType, meanings_of: Callable[[Callable[..., Any]], Meanings]) -> Iterator[str]:
    yield f"## {module.__name__}"
    for name, function in functions_of(module).items():
        parameters, meanings = inspect.signature(function).parameters.values(), meanings_of(function)
        by_place = [p.name for p in parameters if p.kind is not p.KEYWORD_ONLY]
        call = ", ".join(by_place + ["..."] * (len(by_place) < len(parameters)))
        yield f"### {module.__name__}.{name}\n\n`{name}({call})`\n\n{_summary(function)}"
        if rows := [(f"`{p.name}`", _default(p.default, repr), *meanings[p.name]) for p in parameters]:
            yield _table(("Parameter", "Default", "Unit", "Meaning"), rows)


def _functions() -> Iterator[str]:
    yield "# Functions\n\n[Python](../python.md) has examples, and [Formulas](formulas.md) has `geoitu.itu`."
    for module in MODULES:
        yield from _entries(module, explained)


def _formulas() -> Iterator[str]:
    yield (
        "# Formulas\n\nWhere a function's name ends in a unit, its result has that unit. `...` stands for parameters"
        " that are given by name.\n[Python](../python.md#formulas) has an example, and [Methods](../methods.md) the"
        " test values."
    )
    for module in filter(functions_of, FORMULA_MODULES):
        yield from _entries(module, formula_explained)


def _columns() -> Iterator[str]:
    yield "# Columns\n\nA value outside its range is refused."
    own = {name: kind for name, kind in STATION_COLUMNS.items() if name not in COLUMNS}
    stations = (
        "[Screening](../screen.md#stations) and [earth stations](../earth-stations.md#how-do-i-describe-the-station)"
    )
    for title, columns in (
        ("## Sites\n\n[Registers](../registers.md#columns) says what each means.", COLUMNS),
        (f"## Earth stations\n\nThey have these too. {stations} say what each means.", own),
    ):
        yield title
        rows = ((f"`{name}`", _TYPES[kind], unit_of(name), _range(LIMITS.get(name))) for name, kind in columns.items())
        yield _table(("Column", "Type", "Unit", "Range"), rows)


def _layers() -> Iterator[str]:
    yield "# Layers\n\n[Output](../output.md#layers) says what a row of each is."
    for name, layer in sorted(LAYERS.items()):
        key = ", ".join(f"`{field}`" for field in layer.identity)
        yield f"## {name}\n\nGeometry: {layer.geometry or 'none'}. A row is known by {key}."
        if layer is SITES:
            yield "It has the [columns of a site](columns.md#sites), the register's other columns, and:"
        fields = {field: kind for field, kind in layer.fields.items() if layer is not SITES or field not in COLUMNS}
        yield _table(("Field", "Type", "Unit"), ((f"`{f}`", _TYPES[kind], unit_of(f)) for f, kind in fields.items()))


def pages() -> dict[str, str]:
    parts = {
        "commands": _commands(),
        "functions": _functions(),
        "formulas": _formulas(),
        "columns": _columns(),
        "layers": _layers(),
    }
    mark = "<!-- Written from the code by `make reference`. Do not edit. -->"
    return {f"{name}.md": "\n\n".join([*blocks, mark]) + "\n" for name, blocks in parts.items()}


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for page, text in pages().items():
        (FOLDER / page).write_text(text, encoding="utf-8")
