"""A job as a command: its request's options as flags, one call, and the result as text or JSON."""

import inspect
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Annotated, Any, Literal

import typer

from geoitu import jobs
from geoitu.cli import _console
from geoitu.errors import InputError
from geoitu.options.commands import REQUESTS
from geoitu.options.option import Option
from geoitu.options.record import options_of, parameters_of
from geoitu.options.spelling import as_flag, respelt

_TYPES: dict[str, type] = {"number": float, "count": int, "switch": bool, "path": Path}
_JSON = Annotated[bool, typer.Option("--json", help="Print the result as one JSON document.")]


def _as_typed(value: Any) -> str:
    """A value as a user would type it after its flag."""
    if isinstance(value, tuple):
        return ",".join(map(_as_typed, value))
    return f"{value:g}" if isinstance(value, float) else str(value)


def _parameter(name: str, option: Option, default: Any) -> inspect.Parameter:
    """An option in the form from which Typer makes a flag or an argument."""
    kind: Any = Literal[tuple(option.choices)] if option.kind == "choice" else _TYPES.get(option.kind, str)
    text = respelt(option.help, as_flag)
    if option.is_repeatable:
        kind = list[kind]
        text += " Repeatable."
    if option.most:
        text += f" At most {option.most:,}."
    if option.kind in ("numbers", "choices"):  # which are parsed from text, so the job fills in their default
        if default:
            text += f"  [default: {_as_typed(default)}]"
        default = None
    if option.flag:
        flags = [flag for flag in (option.flag, option.short_flag) if flag]
        mark = typer.Option(*flags, metavar=option.unit or None, help=text)
    else:
        mark = typer.Argument(metavar=option.unit, help=text)
    annotation = Annotated[kind | None if default is None else kind, mark]  # type: ignore[valid-type]
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def _parsed(option: Option, value: Any) -> Any:
    """What the parser leaves as text, in the form that Python would give."""
    if option.kind not in ("numbers", "pairs"):
        return value
    if not value:
        return None
    if option.kind == "pairs":
        if odd := [text for text in value if "=" not in text]:
            raise InputError(f"{option.flag} takes {option.unit}, not {odd[0]!r}")
        return dict(text.split("=", 1) for text in value)
    text = ",".join(value) if option.is_repeatable else value
    try:
        return [float(part) for part in text.split(",")] if text else None
    except ValueError:
        raise InputError(f"{option.flag} takes numbers with commas between them, not {text!r}") from None


def command_line(name: str, keywords: dict[str, Any]) -> str:
    """The command that calls a job with these keywords."""
    options = options_of(REQUESTS[name])
    words = ["geoitu", name]
    for keyword, value in keywords.items():
        if options[keyword].flag:
            words.append(options[keyword].short_flag or options[keyword].flag)
        if value is not True:
            words.append(_as_typed(value))
    return " ".join(words)


def command_for(name: str, module: ModuleType) -> Callable[..., None]:
    """The function that Typer runs for a command, whose own module says how to print the result."""
    request = REQUESTS[name]
    options, parameters = options_of(request), parameters_of(request)

    def call(as_json: bool, **values: Any) -> None:
        keywords = {keyword: _parsed(options[keyword], value) for keyword, value in values.items()}
        if hasattr(module, "keywords"):
            keywords |= module.keywords(as_json)
        if "progress" in parameters:
            keywords["progress"] = _console.Bars()
        request(**keywords)  # refuses what it can before any library is loaded
        result = getattr(jobs, name)(**keywords)
        if as_json:
            _console.write_json(result)
        else:
            module.show(result)
        if getattr(result, "rejected", None) and not getattr(module, "ONLY_TELLS", False):
            raise typer.Exit(1)

    flags = [_parameter(keyword, option, parameters[keyword].default) for keyword, option in options.items()]
    flags.append(inspect.Parameter("as_json", inspect.Parameter.KEYWORD_ONLY, default=False, annotation=_JSON))
    vars(call)["__signature__"] = inspect.Signature(flags)
    call.__name__ = name
    call.__doc__ = module.HELP
    call.__annotations__ = {flag.name: flag.annotation for flag in flags}
    return call
