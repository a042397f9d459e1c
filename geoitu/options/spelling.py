"""Options in messages.

A message names an option as Python does, between backticks: `max_distance_km`, or `dem_units='ft'` with a value.
The other doors put their own spelling in its place.
"""

import re
from collections.abc import Callable
from functools import cache

from geoitu.options.commands import REQUESTS
from geoitu.options.option import Option
from geoitu.options.record import options_of

# Takes an option, and the text of its value if the message gives one
Spelling = Callable[[Option, str | None], str]

_MENTION = re.compile(r"`(\w+)(?:=([^`]+))?`")


@cache
def _known() -> dict[str, Option]:
    """Every option that has a flag, by its keyword. Where commands differ, the first one's is taken."""
    return {
        name: option
        for request in reversed(REQUESTS.values())
        for name, option in options_of(request).items()
        if option.flag
    }


def as_flag(option: Option, value: str | None) -> str:
    return f"{option.flag} {value}" if value else option.flag


def as_label(option: Option, value: str | None) -> str:
    if choice_label := option.choices.get(value or ""):
        return f"“{choice_label}”"
    return f"“{option.label}” as {value}" if value else f"“{option.label}”"


def respelt(message: str, spelling: Spelling) -> str:
    """The message, with each option that it mentions in another door's spelling."""

    def spell(mention: re.Match[str]) -> str:
        if (option := _known().get(mention[1])) is None:
            return mention[0]
        return spelling(option, mention[2] and re.sub("['{}]", "", mention[2]).replace(": ", "="))

    return _MENTION.sub(spell, message)
