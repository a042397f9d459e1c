"""A job as a command: its request's options as flags, one call, and the result as text or JSON."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from geoitu import jobs
from geoitu.cli import _console
from geoitu.errors import InputError
from geoitu.options.option import Option
from geoitu.options.record import options_of, parameters_of
from geoitu.options.requests import REQUESTS
from geoitu.options.spelling import as_flag, respelt

_TYPES: dict[str, type] = {"number": float, "count": int, "switch": bool, "path": Path}
_JSON = Annotated[bool, typer.Option("--json", help="Print the result as one JSON document.")]


def _text(value: Any) -> str:
    return ",".join(map(_text, value)) if isinstance(value, tuple) else format(value, "g" * isinstance(value, float))


def _parameter(name: str, option: Option, default: Any) -> inspect.Parameter:
    kind: Any = Literal[tuple(option.choices)] if option.kind == "choice" else _TYPES.get(option.kind, str)
    text = respelt(option.help, as_flag) + " Repeatable." * option.is_repeatable
    text += f" At most {option.most:,}." if option.most else ""
    if option.kind in ("numbers", "choices"):
        text, default = text + (f"  [default: {_text(default)}]" if default else ""), None
    kind = list[kind] if option.is_repeatable else kind
    if not option.flag:
        mark = typer.Argument(metavar=option.unit, help=text)
    else:
        mark = typer.Option(*filter(None, (option.flag, option.short_flag)), metavar=option.unit or None, help=text)
    annotation = Annotated[kind | None if default is None else kind, mark]  # type: ignore[valid-type]
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def _parsed(option: Option, value: Any) -> Any:
    """What the parser leaves as text, in the form that Python would give."""
    if option.kind == "numbers" and value:
        text = ",".join(value) if option.is_repeatable else value
        try:
            return [float(part) for part in text.split(",")] if text else None
        except ValueError:
            raise InputError(f"{option.flag} takes numbers with commas between them, not {text!r}") from None
    if option.kind == "pairs" and value:
        if odd := [text for text in value if "=" not in text]:
            raise InputError(f"{option.flag} takes {option.unit}, not {odd[0]!r}")
        return dict(text.split("=", 1) for text in value)
    return value or None if option.kind in ("numbers", "pairs") else value


def command_line(name: str, keywords: dict[str, Any]) -> str:
    """The command that calls a job with these keywords."""
    options, words = options_of(REQUESTS[name]), ["geoitu", name]
    for key, value in keywords.items():
        words += [options[key].short_flag or options[key].flag, "" if value is True else _text(value)]
    return " ".join(filter(None, words))


def command(
    name: str, text: str, show: Callable[[Any], None], own: Callable[[bool], dict[str, Any]] = lambda as_json: {}
) -> Callable[..., None]:
    """`own` gives the keywords that no flag sets, by whether JSON is asked for."""
    request = REQUESTS[name]
    options, parameters = options_of(request), parameters_of(request)

    def call(as_json: bool, **values: Any) -> None:
        keywords = {key: _parsed(options[key], value) for key, value in values.items()} | own(as_json)
        keywords |= {"progress": _console.Bars()} if "progress" in parameters else {}
        request(**keywords)  # refuses what it can before any library is loaded
        result = getattr(jobs, name)(**keywords)
        (_console.write_json if as_json else show)(result)
        if name not in ("inspect", "lookup") and getattr(result, "rejected", None):  # those only tell of them
            raise typer.Exit(1)

    flags = [_parameter(key, option, parameters[key].default) for key, option in options.items()]
    flags.append(inspect.Parameter("as_json", inspect.Parameter.KEYWORD_ONLY, default=False, annotation=_JSON))
    vars(call)["__signature__"] = inspect.Signature(flags)
    call.__name__, call.__doc__, call.__annotations__ = name, text, {flag.name: flag.annotation for flag in flags}
    return call
