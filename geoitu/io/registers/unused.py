"""Columns that no study uses. Each is named, since it may be the one that mattered."""

import json
import re
from collections.abc import Iterable

from geoitu.errors import listed, note, warn
from geoitu.io.registers.headers import Vocabulary, squeeze, unit_names
from geoitu.io.registers.spellings import plain

# What a header may be taken for, and the column that would hold it. The first that fits counts.
_LIKENESSES = (
    (r"interf|limit|thresh|protect|\bi n\b|\bc i\b", "a limit", "max_interference_dbw"),
    (r"noise|\bnf\b", "a noise figure", "noise_figure_db"),
    (r"atpc|\b[at]pc\b|power ?control", "power control", "atpc_range_db"),
    (r"eirp|\berp|e i r p|radiated", "a power", "eirp_dbw"),
    (r"power|pwr|(?<!\be )\b(dbm|dbw|[km]?w|watts?)\b", "a power", "power_dbw"),
    (r"beam ?w|hpbw", "a width", "beamwidth_deg"),
    (r"width|bw|spacing|emission", "a width", "bandwidth_mhz"),
    (r"tilt|\belev(ation)?( angle| deg)?$|\bel\b", "a tilt", "elevation_deg"),
    (r"ground|\bam?sl\b|altitude|\balt\b|elev|sea level", "a height", "ground_elevation_m"),
    (r"height|\bh(g?t)?\b|\bagl\b|\bmast\b|centr?e?r? ?line", "a height", "antenna_height_m"),
    (r"gain|\bdb[id]\b", "a gain", "gain_dbi"),
    (r"freq|\b[kmg]?hz\b", "a frequency", "frequency_ghz"),
    (r"azim|bearing", "an azimuth", "azimuth_deg"),
)


# Headers that no mapping can put right, and what to do instead
_UNMAPPABLE = (
    (r"duplex|\bt r spacing|\bshift", "Give the way back its own column, return_frequency_ghz"),
    (r"\b(rx|receive[dr]?) (power|level|thresh)|\brsl\b|sensitiv", "A wanted level is neither a power nor a limit"),
    (r"\berp\b", "Give the e.i.r.p., which is 2.15 dB more than an e.r.p., as eirp_dbw"),
)


# The FCC reader's own, which comes back in sites that geoitu wrote
_ONLY_FOR_COMPARISON = "registered_azimuth_deg"


def _words(header: str) -> str:
    return re.sub(r"[\W_\d]+", " ", re.sub("(?<=[a-z]{2})(?=[A-Z][a-z])", " ", plain(header))).lower().strip()


def likeness(header: str) -> tuple[str, str] | None:
    """What a header looks like, in words, and our column for that."""
    words = _words(header)
    return next(((what, column) for pattern, what, column in _LIKENESSES if re.search(pattern, words)), None)


def mapping_line(header: str, column: str) -> str:
    """The line of a mapping that would read this header as `column`."""
    units = unit_names(column).values()
    said = squeeze(re.split(r"[(\[_ ]", header.strip(" )]"))[-1])
    unit = next((name for name in units if squeeze(name) == said), " or ".join(list(units)[:3]))
    return f'{column} = {{ column = {json.dumps(header, ensure_ascii=False)}, unit = "{unit}" }}'


def name_unused(label: str, headers: Iterable[str], vocabulary: Vocabulary, harmless: Iterable[str] = ()) -> None:
    """A warning for each that looks as if it mattered, unless it is known to be `harmless`; one note for the rest."""
    known, others = set(map(squeeze, (*harmless, _ONLY_FOR_COMPARISON))), []
    for header in headers:
        if squeeze(header) in known or not (like := likeness(header)):
            others.append(header)
            continue
        meaning = vocabulary.meaning(header)
        column = meaning.column if meaning and squeeze(header) != "elevation" else like[1]
        key = f"{meaning.end}_{column}" if meaning and meaning.end else column
        advice = next((text for pattern, text in _UNMAPPABLE if re.search(pattern, _words(header))), None)
        advice = advice or f"To use it, put under [columns] of a `mapping`: {mapping_line(header, key)}"
        warn(f"{label}: column {header!r} looks like {like[0]}, but is only carried through. {advice}")
    if others:
        note(f"{label}: not used, only carried through: {listed(others, len(others))}")
