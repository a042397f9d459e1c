"""Results to standard output; progress, warnings and errors to standard error."""

import json
import logging
import math
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import Field, fields, is_dataclass
from itertools import chain
from typing import Any, Protocol

from geoitu._urls import without_passwords
from geoitu.errors import OutputError, Problem, counted
from geoitu.options.spelling import as_flag, as_label, respelt
from geoitu.stations.assumption import Assumption

_MOST_ROWS = 30
_LOG_EVERY_S = 5.0
# A terminal has room for one bar, and a download may start in the middle of a study.
_bar = threading.Lock()


class Listener(Protocol):
    def say(self, kind: str, text: str) -> None: ...
    def progress(self, done: float, total: float) -> None: ...


# Where set, it takes messages and progress in place of standard error.
listener: Listener | None = None


def printable(text: str) -> str:
    """Users' text, unable to steer the terminal."""
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)


def _print(text: str) -> None:
    try:
        print(text, flush=True)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise OutputError(f"standard output could not be written ({error.strerror})") from error


def write(text: str) -> None:
    encoding = sys.stdout.encoding or "utf-8"
    _print(printable(text).encode(encoding, "replace").decode(encoding))


def say(kind: str, message: str) -> None:
    for line in respelt(without_passwords(message), as_label if listener else as_flag).split("\n"):
        if listener:
            listener.say(kind, printable(line))
        else:
            with suppress(OSError):  # the work goes on, though nobody reads about it
                print(f"{kind}: {printable(line)}", file=sys.stderr)


def _is_printed(record: Any, field: Field[Any]) -> bool:
    """A field that is hidden from the repr is not. Nor is an empty `rejected`, unless it is marked "always"."""
    if field.name == "rejected" and getattr(record, field.name) == ():
        return "always" in field.metadata
    return field.repr


def plain(value: Any) -> Any:
    """A value as JSON holds it. NaN is null."""
    if is_dataclass(value):
        return {field.name: plain(getattr(value, field.name)) for field in fields(value) if _is_printed(value, field)}
    if isinstance(value, Problem):
        return value._asdict()
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def write_json(document: Any) -> None:
    _print(json.dumps(plain(document), indent=2))


def write_table(columns: Mapping[str, str], rows: Sequence[Sequence[Any]], most: int = _MOST_ROWS) -> None:
    """`columns` gives each heading's number format, or "" for text."""
    from rich.cells import cell_len

    specs = list(columns.values())
    lines = [list(columns)] + [
        [
            "-" if plain(value) is None else printable(format(value, spec))
            for value, spec in zip(row, specs, strict=True)
        ]
        for row in rows[:most]
    ]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        gaps = [" " * (width - cell_len(cell)) for cell, width in zip(line, widths, strict=True)]
        cells = (gap + cell if spec else cell + gap for cell, gap, spec in zip(line, gaps, specs, strict=True))
        write("  ".join(cells).rstrip())
    if len(rows) > most:
        write(f"... and {len(rows) - most:,} more; --json lists them all")


@contextmanager
def progress(label: str) -> Iterator[Callable[[float, float], None]]:
    """A bar on a terminal; elsewhere a line every few seconds."""
    if listener:
        yield listener.progress
        return
    if sys.stderr.isatty() and not _bar.locked():
        from rich.console import Console
        from rich.progress import Progress

        with _bar, Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
            task = bar.add_task(label, total=None)
            yield lambda done, total: bar.update(task, completed=done, total=total)
        return
    last_s = time.monotonic()

    def log(done: float, total: float) -> None:
        nonlocal last_s
        if time.monotonic() - last_s > _LOG_EVERY_S:
            last_s = time.monotonic()
            say("progress", f"{label} {done / total:.0%}")

    yield log


class Bars:
    """Shows each stage of a job under its own name."""

    stage = staticmethod(progress)

    def __call__(self, done: float, total: float) -> None:
        """Work outside any stage is too short to show."""


class Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say("note", record.getMessage())


def write_section(heading: str, lines: Sequence[str]) -> None:
    """A blank line, the heading and the lines under it. Nothing, if there are no lines."""
    if lines:
        write("")
        write(heading)
    for line in lines:
        write(f"  {line}")


def write_counts(output: str, computed: int, kept: int) -> None:
    write(f"{output}: {counted(computed, 'site')} computed, {kept:,} kept")


def write_assumptions(of_each: Sequence[Iterable[Assumption]], noun: str) -> None:
    """Print the assumptions of some results: each once, with the number of results that rest on it."""
    groups: dict[tuple[str, str], list[Assumption]] = {}
    for assumption in chain.from_iterable(of_each):
        groups.setdefault((assumption.name, assumption.reason), []).append(assumption)
    if not groups:
        return
    are_several = len(of_each) > 1
    write("")
    write(f"Assumed, and for how many of the {len(of_each):,} {noun}:" if are_several else "Assumed:")
    for (name, reason), group in groups.items():
        has_one_value = len(set(group)) == 1
        text = str(group[0]) if has_one_value else f"{name}: {reason}"
        write(f"  {text} ({len(group):,})" if are_several else f"  {text}")
