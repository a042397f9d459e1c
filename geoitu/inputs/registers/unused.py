"""Columns that no study uses. Each is named, since it may be the one that mattered."""

import json
import re
from typing import NamedTuple

from geoitu.errors import listed, note, warn
from geoitu.inputs.registers.headers import Vocabulary, squeeze, unit_names
from geoitu.inputs.registers.records import Sheet
from geoitu.inputs.registers.spellings import plain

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

# Words for the other direction. In a register of links, only the first can mean an earth station's.
_DOWNLINK = r"\b(down ?link|dl)\b"
_RECEIVING = rf"{_DOWNLINK}|\b(rx|down)\b|\brecei|\brecep"
_WAY_BACK = r"\b(return|reverse|back|paired|rx)\b|\brecei"


class Advice(NamedTuple):
    """What to tell the user about an unused header."""

    # What it looks like, such as "a power"
    what: str
    # The line of a mapping that would read it, if it should be read
    line: str | None
    text: str


def _words(header: str) -> str:
    return re.sub(r"[\W_\d]+", " ", re.sub("(?<=[a-z]{2})(?=[A-Z][a-z])", " ", plain(header))).lower().strip()


def likeness(header: str) -> tuple[str, str] | None:
    """What a header looks like, in words, and our column for that."""
    words = _words(header)
    return next(((what, column) for pattern, what, column in _LIKENESSES if re.search(pattern, words)), None)


def suffixed_column(header: str, vocabulary: Vocabulary) -> str | None:
    """Our column whose name this header has with a suffix, as a merge of two tables leaves it: `gain_dbi_x`."""
    match = re.fullmatch(r"(.+)[_.]([a-z]+|\d+)", header)
    if not match or match[1] not in vocabulary.columns or match[1] == "id":
        return None
    # A plain word, such as role or system, begins many a header of the user's own.
    is_plain_word = "_" not in match[1]
    return None if is_plain_word and match[2] not in ("x", "y", "left", "right") else match[1]


def mapping_line(header: str, column: str) -> str:
    """The line of a mapping that would read this header as `column`."""
    units = unit_names(column).values()
    said = squeeze(re.split(r"[(\[_ ]", header.strip(" )]"))[-1])
    unit = next((name for name in units if squeeze(name) == said), " or ".join(list(units)[:3]))
    return f'{column} = {{ column = {json.dumps(header, ensure_ascii=False)}, unit = "{unit}" }}'


def _giver(sheet: Sheet, end: str, column: str) -> str | int | None:
    """The header that a mapping of this column would displace."""
    is_other_end = end in ("rx", "b") or (end and sheet.is_link)
    keys = [f"{end}_{column}"] if is_other_end else [column, f"tx_{column}", f"a_{column}"]
    return next((reading.names[0] for reading in sheet.readings if reading.read_as in keys), None)


def _meant(header: str, column: str, sheet: Sheet, vocabulary: Vocabulary) -> tuple[str, str]:
    """The end and the column for a header that looks like `column`."""
    meaning = vocabulary.meaning(header)
    words = _words(header)
    end = meaning.end if meaning else ""
    column = meaning.column if meaning and squeeze(header) != "elevation" else column
    if "terminal" in vocabulary.columns:  # a station has two directions, and no ends
        is_received = f"receive_{column}" in vocabulary.columns and re.search(_RECEIVING, words)
        return "", f"receive_{column}" if is_received else column
    if not end and _giver(sheet, "", column):
        if f"receive_{column}" in vocabulary.columns and _giver(sheet, "", "system") and re.search(_DOWNLINK, words):
            return "", f"receive_{column}"
        if f"return_{column}" in vocabulary.columns and re.search(_WAY_BACK, words):
            return "", f"return_{column}"
    return end, column


def advice_on(header: str, sheet: Sheet, vocabulary: Vocabulary) -> Advice | None:
    """None for a header that looks like nothing of ours."""
    if column := suffixed_column(header, vocabulary):
        return Advice(f"{column} with a suffix", None, f"To use it, make it the one column named {column}")
    if not (like := likeness(header)):
        return None
    if other := next((text for pattern, text in _UNMAPPABLE if re.search(pattern, _words(header))), None):
        return Advice(like[0], None, other)
    end, column = _meant(header, like[1], sheet, vocabulary)
    if (giver := _giver(sheet, end, column)) is not None:
        text = f"Column {giver!r} already gives {column}"
        other = f"receive_{column}"
        if "terminal" in vocabulary.columns and other in vocabulary.columns and not _giver(sheet, "", other):
            text += f"; what a station receives goes in {other}"
        return Advice(like[0], None, text)
    line = mapping_line(header, f"{end}_{column}" if end else column)
    return Advice(like[0], line, f"To use it, put under [columns] of a `{sheet.mapping_option}`: {line}")


def name_unused(sheet: Sheet, vocabulary: Vocabulary) -> None:
    """A warning for each that looks as if it mattered, unless the mapping ignores it; one note for the rest."""
    ignored = set(map(squeeze, (*sheet.layout.ignore, _ONLY_FOR_COMPARISON)))
    others = []
    for header in sheet.unused:
        if squeeze(header) in ignored or not (advice := advice_on(header, sheet, vocabulary)):
            others.append(header)
        else:
            warn(
                f"{sheet.label}: column {header!r} looks like {advice.what}, but is only carried through. {advice.text}"
            )
    if others:
        note(f"{sheet.label}: not used, only carried through: {listed(others, len(others))}")
