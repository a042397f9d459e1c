"""The `geoitu` command, and how errors become exit statuses."""

import sys
import warnings
from collections.abc import Sequence
from typing import Annotated, Any

import typer

from geoitu._version import __version__
from geoitu.cli import (
    _console,
    check,
    clearance,
    demo,
    export,
    heo,
    horizon,
    loss,
    screen,
    simulate,
    terrain,
    visibility,
    zones,
)
from geoitu.errors import GeoituError, GeoituWarning, InputError, RangeError
from geoitu.io.output.address import hide_passwords

INTERRUPTED = "interrupted; no unfinished result was written"
_PART_OF = {"lon": "bounds", "lat": "bounds"}
_THOUSANDS = {"GHZ": "GHz, not MHz", "KM": "kilometres, not metres"}

app = typer.Typer(add_completion=False, rich_markup_mode=None, context_settings={"help_option_names": ["-h", "--help"]})
for _command in (
    demo.demo,
    zones.zones,
    clearance.clearance,
    horizon.horizon,
    visibility.visibility,
    check.check,
    screen.screen,
    loss.loss,
    heo.heo,
    simulate.simulate,
    terrain.terrain,
    export.export,
):
    app.command()(_command)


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


def _range_text(error: RangeError, group: Any, arguments: Sequence[str]) -> str:
    """Call the number by the flag that the user typed, and notice the wrong unit."""
    command = group.commands.get(arguments[0])
    parameters = {each.name: each for each in command.params} if command else {}
    parameter = parameters.get(error.name) or parameters.get(_PART_OF.get(error.name))
    if parameter is None:
        return str(error)
    text = str(RangeError(parameter.opts[0], error.value, error.low, error.high))
    if parameter.metavar in _THOUSANDS and error.low <= error.value / 1000 <= error.high:
        text += f". It takes {_THOUSANDS[parameter.metavar]}: did you mean {error.value / 1000:g}?"
    return text


def run(arguments: Sequence[str]) -> int:
    """Run one command, and return its exit status."""
    group = typer.main.get_command(app)
    with warnings.catch_warnings():
        warnings.simplefilter("always", GeoituWarning)
        warnings.showwarning = lambda message, *_, **__: _console.say("warning", str(message))
        try:
            status = int(group.main(list(arguments), prog_name="geoitu", standalone_mode=False) or 0)
            sys.stdout.flush()
        except typer.TyperException as error:
            _console.say("error", f"{hide_passwords(error.format_message(), arguments)} (see --help)")
            return 2
        except GeoituError as error:
            _console.say("error", _range_text(error, group, arguments) if isinstance(error, RangeError) else str(error))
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
