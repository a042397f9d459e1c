"""The `geoitu` command, and how errors become exit statuses."""

import gc
import logging
import os
import sys
import warnings
from collections.abc import Sequence
from typing import Annotated, Any, NoReturn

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


def _with_flag(error: RangeError, group: Any, arguments: Sequence[str]) -> RangeError:
    """Call the number by the flag that the user typed."""
    command = group.commands.get(arguments[0])
    flags = {parameter.name: parameter.opts[0] for parameter in command.params} if command else {}
    return RangeError(flags.get(error.name, error.name), error.value, error.low, error.high)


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
            shown = _with_flag(error, group, arguments) if isinstance(error, RangeError) else error
            _console.say("error", str(shown))
            return 2 if isinstance(error, InputError) else 1
        except BrokenPipeError:
            # Python would otherwise complain again as it flushes on exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 1
        except (OSError, MemoryError) as error:
            _console.say("error", str(error) or "ran out of memory")
            return 1
    if status == 130:  # typer's answer to Ctrl-C
        _console.say("error", "interrupted; no unfinished result was written")
        return 1
    return status


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        _console.say("note", record.getMessage())


def main() -> NoReturn:
    logger = logging.getLogger("geoitu")
    logger.addHandler(_Notes())
    logger.setLevel(logging.INFO)
    # Loading the libraries makes many objects and no garbage, and frequent collections only slow it.
    gc.set_threshold(100_000)
    status = run(sys.argv[1:])
    gc.freeze()  # and the collections at exit need not look at them
    sys.exit(status)
