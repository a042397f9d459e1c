"""geoitu demo"""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from geoitu.cli import _console, check, clearance, coordinate, zones
from geoitu.cli._commands import command_line

if TYPE_CHECKING:
    from geoitu.jobs import DemoResult

HELP = """Run the commands on sample terrain and a made-up register."""
_SHOWS: dict[str, Callable[[Any], None]] = {"zones": zones.show, "clearance": clearance.show, "check": check.show}
_SHOWS["coordinate"] = coordinate.show


def _announce(name: str, keywords: dict[str, Any]) -> Callable[[Any], None]:
    def show_step(result: Any) -> None:
        _SHOWS[name](result)
        _console.write("")

    _console.write(f"$ {command_line(name, keywords)}")
    return show_step


def show(result: "DemoResult") -> None:
    _console.write_table({"File": "", "Holds": ""}, list(result.files.items()))


def keywords(as_json: bool) -> dict[str, object]:
    return {"on_step": None if as_json else _announce}
