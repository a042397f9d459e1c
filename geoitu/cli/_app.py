"""The `geoitu` command, and how errors become exit statuses."""

import logging
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from typing import Annotated, Any

import typer

from geoitu._version import __version__
from geoitu.cli import _console
from geoitu.cli._commands import command_for
from geoitu.errors import GeoituError, GeoituWarning, InputError, RangeError
from geoitu.options.commands import REQUESTS
from geoitu.options.record import options_of
from geoitu.stores.address import hide_passwords

INTERRUPTED = "interrupted; no unfinished result was written"
# The option to blame for a bad latitude or longitude, in a command that has no `lat` or `lon`
_PART_OF = {"lon": "bounds_deg", "lat": "bounds_deg"}
# Units in which users often give a number 1000 times too large, with the hint for each
_THOUSANDS = {"GHZ": "GHz, not MHz", "KM": "kilometres, not metres"}

app = typer.Typer(add_completion=False, rich_markup_mode=None, context_settings={"help_option_names": ["-h", "--help"]})
for _name in REQUESTS:
    app.command()(command_for(_name, import_module(f"geoitu.cli.{_name}")))


@app.callback(invoke_without_command=True)
def _root(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Show the version, and stop.")] = False,
) -> None:
    """Terrain-aware spectrum sharing between fixed microwave links and satellites."""
    if version:
        print(f"geoitu {__version__}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        print(context.get_help())


@app.command(hidden=True)
def serve() -> None:
    """Run commands for the QGIS plugin."""
    from geoitu.cli.serve import serve_commands

    serve_commands(run)


def _range_text(error: RangeError, command: str) -> str:
    """The message for a number out of range. It names the user's option, and hints at a likely mistake of unit."""
    options = options_of(REQUESTS[command]) if command in REQUESTS else {}
    name = error.name if error.name in options else _PART_OF.get(error.name, "")
    if name not in options:
        return str(error)
    text = str(RangeError(f"`{name}`", error.value, error.low, error.high))
    unit = options[name].unit
    if unit in _THOUSANDS and error.low <= error.value / 1000 <= error.high:
        text += f". It takes {_THOUSANDS[unit]}: did you mean {error.value / 1000:g}?"
    return text


@contextmanager
def _messages_to_console() -> Iterator[None]:
    """Send the engine's warnings and notes to the console."""
    logger = logging.getLogger("geoitu")
    handler = _console.Notes()
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", GeoituWarning)
            warnings.showwarning = lambda message, *_, **__: _console.say("warning", str(message))
            yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


@cache
def _commands() -> Any:
    """The command-line parser. It is built once, since in `serve` that would take as long as computing a zone."""
    return typer.main.get_command(app)


def run(arguments: Sequence[str]) -> int:
    """Run one command, and return its exit status: 2 for bad input, and 1 for any other failure."""
    with _messages_to_console():
        try:
            status = int(_commands().main(list(arguments), prog_name="geoitu", standalone_mode=False) or 0)
            sys.stdout.flush()
        except typer.TyperException as error:
            _console.say("error", f"{hide_passwords(error.format_message(), arguments)} (see --help)")
            return 2
        except GeoituError as error:
            _console.say("error", _range_text(error, arguments[0]) if isinstance(error, RangeError) else str(error))
            return 2 if isinstance(error, InputError) else 1
        except BrokenPipeError:
            return 1
        except OSError as error:
            _console.say("error", f"{error.filename}: {error.strerror}" if error.filename else str(error))
            return 1
        except MemoryError:
            _console.say("error", "ran out of memory")
            return 1
    if status == 130:  # typer's answer to Ctrl-C
        _console.say("error", INTERRUPTED)
        return 1
    return status
