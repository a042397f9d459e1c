"""Which columns of a data frame of sites are read.

Frames are edited and concatenated, and collect columns on the way. So a frame that describes one site in each row
never has its rows split, and its stray columns refuse nothing. Any other frame is read just as a file is.
"""

from collections.abc import Collection, Iterator
from typing import TYPE_CHECKING

import numpy as np
import shapely

from geoitu._arrays import Array
from geoitu.errors import warn
from geoitu.inputs.registers.claims import is_one_sided, unit_place_of
from geoitu.inputs.registers.frame_tables import with_index_as_columns
from geoitu.inputs.registers.headers import Meaning, Vocabulary
from geoitu.inputs.registers.mapping import Layout
from geoitu.inputs.registers.records import Entry, Sheet, sheet_of
from geoitu.inputs.registers.sources import Opened
from geoitu.inputs.registers.unused import suffixed_column
from geoitu.stations.filled_in import FILLED_IN
from geoitu.stations.pattern_table import PatternTable
from geoitu.stations.site import REQUIRED

if TYPE_CHECKING:
    from pandas import DataFrame

# The key of a frame's `attrs` under which a line of text names the rows that reading rejected
SKIPPED_ROWS = "geoitu_skipped_rows"


def _is_of_one_site(meaning: Meaning) -> bool:
    """Whether the column can be read without making two sites of a row."""
    return meaning.column != "return_frequency_ghz" and (not meaning.end or is_one_sided(meaning))


def _has_one_site_a_row(opened: Opened, meanings: Collection[Meaning]) -> bool:
    shapes = list(opened.table.shapes.values())
    if opened.layout.format or any(shapely.get_dimensions(shapes) > 0):
        return False
    # A duplex row has a second receiver, which must not be left out.
    if FILLED_IN not in opened.names and any(meaning.column == "return_frequency_ghz" for meaning in meanings):
        return False
    columns = {meaning.column for meaning in meanings if meaning.unit and not meaning.end}
    placed_ends = {meaning.end for meaning in meanings if meaning.end and meaning.column == "lat"}
    if shapes and len(placed_ends) < 2:
        columns |= {"lat", "lon"}
    return columns >= set(REQUIRED)


def _is_filled(frame: "DataFrame", header: str) -> Array:
    """For each row, whether it has a value under this header."""
    places = [place for place, name in enumerate(frame.columns) if " ".join(str(name).split()) == header]
    return np.asarray(frame.iloc[:, places].notna().any(axis=1), dtype=bool)


def _is_given(frame: "DataFrame", column: str) -> Array:
    """For each row, whether it has a value under our own name that an earlier reading did not fill in."""
    is_given = _is_filled(frame, column)
    if FILLED_IN in frame:
        is_given = is_given & np.array([f'"{column}":' not in str(text) for text in frame[FILLED_IN]], dtype=bool)
    return is_given


def _is_needed(frame: "DataFrame", opened: Opened, header: str, column: str) -> bool:
    """Whether some row gives a column only under this other header."""
    is_given = _is_given(frame, column)
    if column == "eirp_dbw":
        is_given = is_given | _is_given(frame, "eirp_density_dbw_mhz")
    if column in ("lat", "lon"):
        is_given = is_given | np.isin(np.arange(1, len(frame) + 1), list(opened.table.shapes))
    return bool((_is_filled(frame, header) & ~is_given).any())


def _with_fallback(sheet: Sheet, fallback: Sheet) -> Sheet:
    def entries() -> Iterator[Entry]:
        for entry, other in zip(sheet.entries, fallback.entries, strict=True):
            yield entry._replace(fallback=other)

    return sheet._replace(
        entries=entries(),
        places={
            key: sheet.places.get(key, []) + fallback.places.get(key, []) for key in sheet.places | fallback.places
        },
        readings=sheet.readings + fallback.readings,
        unused=[header for header in sheet.unused if header in fallback.unused],
        errors=[*sheet.errors, *fallback.errors],
    )


def _sheet(frame: "DataFrame", opened: Opened, vocabulary: Vocabulary, also_carried: Collection[str]) -> Sheet:
    names = opened.names
    meanings = {header: meaning for header in names if (meaning := vocabulary.meaning(header))}
    if not _has_one_site_a_row(opened, meanings.values()):
        return sheet_of(opened, vocabulary, also_carried)
    unread = set[str]()
    # Other spellings of a column that the frame also has under our own name. They fill its blanks.
    fallbacks = set[str]()
    for header, meaning in meanings.items():
        has_unit = meaning.unit is not None or unit_place_of(names, names.index(header)) is not None
        is_lone_lon = header == "lon" and "lat" not in names and bool(opened.table.shapes)
        if not has_unit or not _is_of_one_site(meaning) or is_lone_lon:
            unread.add(header)
        elif header == meaning.column:
            continue
        elif not _is_needed(frame, opened, header, meaning.column):
            unread.add(header)
        elif meaning.column in names:
            fallbacks.add(header)
    sheet = sheet_of(opened._replace(unread=unread | fallbacks), vocabulary, also_carried)
    if not fallbacks:
        return sheet
    layout = Layout(decimal=opened.layout.decimal, ignore=opened.layout.ignore)
    table = opened.table._replace(shapes={})
    return _with_fallback(sheet, sheet_of(Opened(table, names, [], layout, set(names) - fallbacks), vocabulary))


def frame_sheet(frame: "DataFrame", opened: Opened, vocabulary: Vocabulary, also_carried: Collection[str]) -> Sheet:
    """The sheet of a frame that has been `opened`, with the pattern tables that `read_sites` left in it."""
    if skipped := frame.attrs.get(SKIPPED_ROWS):
        warn(f"{opened.table.label}: lacks what was rejected when it was read, so that is not studied: {skipped}")
    frame = with_index_as_columns(frame)
    sheet = _sheet(frame, opened, vocabulary, also_carried)
    if FILLED_IN in frame:  # its carried columns were named when it was first read
        named = [
            header
            for header in sheet.unused
            if not vocabulary.meaning(header) and not suffixed_column(header, vocabulary)
        ]
        sheet = sheet._replace(layout=sheet.layout.model_copy(update={"ignore": sheet.layout.ignore + named}))
    cells = enumerate(frame.get("pattern_table", ()), 1)
    pattern_tables = {row: cell for row, cell in cells if isinstance(cell, PatternTable)}
    return sheet._replace(pattern_tables=pattern_tables, is_frame=True)
