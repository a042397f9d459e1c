"""Which of a table's headers gives each of our columns.

Every header that could mean one of them is a claim. Claims that do not fit the table as a whole are dropped,
and of those that remain for a column, the one with the lowest rank wins.
"""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import shapely

from geoitu.errors import InputError, listed
from geoitu.inputs.registers.headers import (
    ALIAS,
    BACKWARD,
    EXACT,
    MAPPED,
    PARTS,
    RECEIVED,
    RESPELT,
    SAME,
    TRANSMITTED,
    WEAK,
    Meaning,
    Unit,
    Vocabulary,
    named_unit,
    squeeze,
    unit_names,
    units_of,
)
from geoitu.inputs.registers.mapping import Source, sources_of
from geoitu.inputs.registers.positions import GRID_COLUMNS, POSITION_COLUMNS
from geoitu.inputs.registers.sources import Opened, places_of
from geoitu.stations.site import REQUIRED
from geoitu.stores.crs import is_geographic

Key = tuple[str, str]  # end of the link, column

_UNIT_WORDS = ("unit", "units", "uom")
# Headers that hold only a hemisphere, and the columns whose hemisphere it may be
_HEMISPHERES: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(("ns", "northsouth"), ("lat",)),
    **dict.fromkeys(("ew", "eastwest", "we"), ("lon",)),
    **dict.fromkeys(("hemisphere", "hem", "hemi"), ("utm_zone", "lat")),
}
_GRID_AXES = {"lon": "easting", "lat": "northing", "far_lon": "far_easting", "far_lat": "far_northing"}


class Claim(NamedTuple):
    """A place in the header, from 0, and what it may mean."""

    place: int
    meaning: Meaning

    def changed(self, **changes: Any) -> "Claim":
        return Claim(self.place, self.meaning._replace(**changes))


class Settled(NamedTuple):
    """How a table's header is read."""

    # The claim that won each column. There are several for a coordinate or an id that is given in parts.
    winners: dict[Key, list[Claim]]
    is_link: bool
    # By column, why the table cannot be read as it stands
    errors: dict[str, list[str]]
    # By column, what the mapping says that it assumes
    assumes: dict[str, str]


def is_one_sided(meaning: Meaning) -> bool:
    """Whether the end that it names says no more than the column does, as in `Tx power`."""
    return meaning.column in {"tx": TRANSMITTED, "rx": RECEIVED}.get(meaning.end, ())


def unit_place_of(names: list[str], place: int) -> int | None:
    """Where each row's unit for this header is: in EIRP_UNIT for EIRP, or in a bare `Unit` that comes next."""
    for word in _UNIT_WORDS:
        if places := places_of(names, f"{names[place]} {word}"):
            return places[0]
    is_next = place + 1 < len(names) and squeeze(names[place + 1]) in _UNIT_WORDS
    return place + 1 if is_next else None


def _in_brackets(header: str) -> str:
    return squeeze(header.replace("[", "(").partition("(")[2])


def _headers_with_units(opened: Opened) -> list[str]:
    """The headers, each with the unit from any row of units under it."""
    headers = list(opened.names)
    for place, (name, unit) in enumerate(zip(opened.names, opened.units, strict=False)):
        if squeeze(unit) and squeeze(unit) != _in_brackets(name):
            headers[place] = f"{name} ({unit})"
    return headers


def _find_hemispheres(names: list[str], meanings: list[Meaning | None]) -> None:
    """Give a column such as a bare `N/S` to the nearest coordinate before it, or else to the first after it."""
    bare = [place for place, name in enumerate(names) if squeeze(name) in _HEMISPHERES and meanings[place] is None]
    for place in bare:
        columns = _HEMISPHERES[squeeze(names[place])]
        if len(columns) > 1 and len(bare) > 1:  # one `Hemisphere` for each axis
            columns += ("lon",)
        for neighbour in [*reversed(meanings[:place]), *meanings[place:]]:
            if neighbour and neighbour.column in columns:
                meanings[place] = neighbour._replace(part="hemisphere")
                break


def _meanings(names: list[str], with_units: list[str], vocabulary: Vocabulary) -> list[Meaning | None]:
    """What each header means without a mapping."""
    meanings = []
    for place, name in enumerate(names):
        meaning = vocabulary.meaning(name)
        with_unit = vocabulary.meaning(with_units[place])
        if with_unit and (meaning is None or meaning.rank > RESPELT or with_unit.unit not in (None, meaning.unit)):
            meaning = with_unit
        if meaning and (meaning.unit is None or vocabulary.is_bare(with_units[place])):
            unit_place = unit_place_of(names, place)
            if unit_place is not None:
                rank = meaning.rank if meaning.unit else meaning.rank - 1  # it no longer lacks a unit
                meaning = meaning._replace(unit=SAME, unit_place=unit_place, rank=rank)
        meanings.append(meaning)
    _find_hemispheres(names, meanings)
    return meanings


def _unit_in_header(column: str, header: str, unmapped: Meaning | None) -> Unit | None:
    """The unit that a header shows, for a mapping that gives none. `unmapped` is what the header means by itself."""
    if column == "elevation_deg" and "down" in header.lower():
        return BACKWARD
    bracketed = _in_brackets(header)
    unit = unmapped.unit if unmapped and unmapped.column == column else None
    unit = unit or units_of(column).get(bracketed)
    if unit in (None, SAME) and not bracketed:  # as in `Mast ft`
        last_word = re.split(r"[\s_]|(?<=[a-z]{2})(?=[A-Z][a-z])", header)[-1]
        if not squeeze(last_word) or squeeze(last_word) != squeeze(header):
            return named_unit(column, last_word)
    return unit


def _mapped(
    source: Source, names: list[str], with_units: list[str], meanings: list[Meaning | None]
) -> list[Claim] | None:
    """The claims of a mapping's source. None unless the table has each of its columns once."""
    wanted = [*source.names, source.unit_column] if source.unit_column else source.names
    matches = [places_of(names, name) for name in wanted]
    if any(len(match) != 1 for match in matches):
        return None
    places = [match[0] for match in matches]
    meaning = source.meaning
    if source.unit_column:
        meaning = meaning._replace(unit_place=places.pop())
    elif meaning.rank == MAPPED:
        first = places[0]
        unit = _unit_in_header(meaning.column, with_units[first], meanings[first])
        meaning = meaning._replace(unit=unit or SAME, unit_place=None if unit else unit_place_of(names, first))
    return [Claim(place, meaning._replace(rank=MAPPED, part=part)) for place, part in zip(places, PARTS, strict=False)]


def _unmatched(opened: Opened, source: Source) -> InputError:
    names = opened.names
    name = next(name for name in [*source.names, source.unit_column] if len(places_of(names, name or "")) != 1)
    count = "several columns" if places_of(names, name or "") else "no column"
    return InputError(f"{opened.table.label}: has {count} {name!r}, which the mapping names; it has {listed(names)}")


def _claims(opened: Opened, vocabulary: Vocabulary) -> tuple[list[Claim], dict[str, str]]:
    """Every claim, the mapping's first; and by column, what the mapping assumes."""
    names, layout = opened.names, opened.layout
    with_units = _headers_with_units(opened)
    meanings = _meanings(names, with_units, vocabulary)
    claims: list[Claim] = []
    assumes = {}
    for key, sources in sources_of(layout, vocabulary.columns).items():
        for source in sources:
            if mapped := _mapped(source, names, with_units, meanings):
                claims += mapped
                if source.assumes:
                    assumes[source.meaning.column] = source.assumes
                break
        else:
            if key not in layout.optional:
                raise _unmatched(opened, sources[-1])
    taken = {claim.place for claim in claims} | {place for name in layout.ignore for place in places_of(names, name)}
    for place, meaning in enumerate(meanings):
        if meaning and place not in taken and names[place] not in opened.unread:
            claims.append(Claim(place, meaning))
    return claims, assumes


def _is_read_beside_shapes(meaning: Meaning) -> bool:
    """Of positions, only our own `lat` and `lon`, and those of an end, are read, to be checked against the shape."""
    if meaning.column in ("lat", "lon"):
        return meaning.rank < ALIAS or bool(meaning.end)
    return meaning.column not in GRID_COLUMNS


def _on_grid(claim: Claim, header: str) -> Claim:
    """X and Y as an easting and a northing, unless the header says that they are degrees."""
    if claim.meaning.column not in _GRID_AXES or any(word in squeeze(header) for word in ("lat", "lon", "lng", "geo")):
        return claim
    return claim.changed(column=_GRID_AXES[claim.meaning.column], unit=SAME)


def _columns_of(claims: list[Claim]) -> set[str]:
    return {claim.meaning.column for claim in claims}


def _ends_of(claims: list[Claim], *columns: str) -> set[str]:
    """The ends for which any of these columns is claimed; "" stands for the whole row."""
    return {meaning.end for _, meaning in claims if meaning.column in columns}


def _one_kind_of_position(opened: Opened, claims: list[Claim]) -> list[Claim]:
    """Keep one way to place a row: its shape, else a mapped grid, else latitude and longitude, else a grid."""
    if opened.table.shapes:
        return [claim for claim in claims if _is_read_beside_shapes(claim.meaning)]
    crs = opened.layout.crs
    columns = _columns_of(claims)
    if "easting" not in columns and (not is_geographic(crs) if crs else "utm_zone" in columns):
        claims = [_on_grid(claim, opened.names[claim.place]) for claim in claims]
        columns = _columns_of(claims)
    if any(meaning.column in GRID_COLUMNS and meaning.rank == MAPPED for _, meaning in claims):
        return [claim for claim in claims if claim.meaning.column not in ("lat", "lon") or claim.meaning.rank == MAPPED]
    if "lat" in columns:
        return [claim for claim in claims if claim.meaning.column not in GRID_COLUMNS]
    if "easting" in columns:
        return claims
    return [claim for claim in claims if not claim.meaning.column.endswith("utm_zone")]


def _without_strays(names: list[str], claims: list[Claim], columns: Mapping[str, type]) -> list[Claim]:
    """Drop the claims of a layer's own fields that only look like ours. What a mapping names always stays."""
    exact = {meaning.column for _, meaning in claims if meaning.rank == EXACT}
    maps_an_end = any(meaning.end and meaning.rank == MAPPED for _, meaning in claims)
    has_one_site_a_row = not maps_an_end and all(name in exact for name in REQUIRED if name in columns)
    readable = {meaning.column for _, meaning in claims if meaning.unit and not meaning.end}
    has_level = "eirp_dbw" in readable or "eirp_density_dbw_mhz" in readable
    squeezed = {squeeze(name) for name in names}
    kept = []
    for claim in claims:
        place, meaning = claim
        if meaning.rank > EXACT:
            if meaning.part == "min" and squeeze(names[place]).replace("min", "max") in squeezed:
                continue  # a bound, not minutes of arc
            if has_level and meaning.column == "eirp_dbw" and meaning.unit is None and not meaning.end:
                continue
            if has_one_site_a_row and meaning.end:
                if not is_one_sided(meaning) or meaning.unit is None:
                    continue
                claim = claim.changed(rank=WEAK)
        kept.append(claim)
    return kept


def _for_the_whole_row(claims: list[Claim], *, is_link: bool) -> list[Claim]:
    """Where Tx and Rx name no ends of a link, they are the way out and the way back."""
    frequency_ends = _ends_of(claims, "frequency_ghz")
    are_directions = _ends_of(claims, *POSITION_COLUMNS) >= {"a", "b"} if is_link else frequency_ends == {"", "rx"}
    if not are_directions:
        return claims
    has_way_out = bool(frequency_ends - {"rx"})

    def without_end(claim: Claim) -> Claim:
        end, column = claim.meaning.end, claim.meaning.column
        if column == "frequency_ghz" and end == "rx" and has_way_out:
            return claim.changed(end="", column="return_frequency_ghz")
        if is_one_sided(claim.meaning) or (column == "frequency_ghz" and end in ("tx", "rx")):
            return claim.changed(end="")
        return claim

    return [without_end(claim) for claim in claims]


def _rivals(claims: list[Claim], columns: Mapping[str, type], *, is_link: bool) -> dict[Key, list[Claim]]:
    """The claims for each end and column. Only a link, or a site with a frequency each way, has ends."""
    is_duplex = _ends_of(claims, "frequency_ghz") >= {"tx", "rx"}
    if is_duplex and not is_link and "return_frequency_ghz" not in columns:  # earth stations, which only transmit here
        claims = [claim for claim in claims if claim.meaning.end != "rx"]
        is_duplex = False
    rivals: dict[Key, list[Claim]] = {}
    for claim in claims:
        if is_link or claim.meaning.end not in ("a", "b"):
            end = claim.meaning.end if is_link or is_duplex else ""
            rivals.setdefault((end, claim.meaning.column), []).append(claim)
    return rivals


def _without_spare_parts(names: list[str], rivals: list[Claim]) -> list[Claim]:
    """Of a coordinate that is given both whole and in parts, keep the whole."""

    def stem(claim: Claim, unit: str, rest_of_word: str) -> str:
        return squeeze(names[claim.place]).removesuffix(rest_of_word).removesuffix(unit)

    with_minutes = {stem(claim, "min", "utes") for claim in rivals if claim.meaning.part == "min"}
    degrees = [claim for claim in rivals if claim.meaning.part == "deg"]
    wholes = [claim for claim in degrees if stem(claim, "deg", "rees") not in with_minutes]
    return wholes if len(degrees) == 2 and len(wholes) == 1 else rivals


def _best(names: list[str], rivals: list[Claim]) -> list[Claim]:
    """The claims of the lowest rank, with any further parts of a coordinate, from degrees to hemisphere."""
    rank = min(claim.meaning.rank for claim in rivals)
    best = [claim for claim in rivals if claim.meaning.rank == rank or (rank >= EXACT and claim.meaning.part != "deg")]
    return sorted(_without_spare_parts(names, best), key=lambda claim: PARTS.index(claim.meaning.part))


def _quoted(names: list[str], place: int) -> str:
    name = names[place]
    return f"{name!r} (column {place + 1})" if names.count(name) > 1 else repr(name)


def _why_unreadable(names: list[str], column: str, best: list[Claim]) -> str | None:
    headers = " and ".join(_quoted(names, claim.place) for claim in best)
    if len({claim.meaning.part for claim in best}) < len(best):
        return f"{headers} both give {column}; rename one, or choose with `mapping`"
    if best[0].meaning.unit is None:
        units = listed(unit_names(column).values(), 5)
        return f"column {headers} has no known unit; add it in brackets ({units}), or give it with `mapping`"
    return None


def settle(opened: Opened, vocabulary: Vocabulary) -> Settled:
    """Decide which header gives each column, and whether a row is a link."""
    names, columns = opened.names, vocabulary.columns
    claims, assumes = _claims(opened, vocabulary)
    claims = _one_kind_of_position(opened, claims)
    has_lines = "role" in columns and any(shapely.get_dimensions(list(opened.table.shapes.values())) == 1)
    if not has_lines:
        claims = _without_strays(names, claims, columns)
    is_link = has_lines or len(_ends_of(claims, *POSITION_COLUMNS) - {""}) > 1
    if "return_frequency_ghz" in columns:
        claims = _for_the_whole_row(claims, is_link=is_link)
    settled = Settled({}, is_link, {}, assumes)
    for (end, column), rivals in _rivals(claims, columns, is_link=is_link).items():
        best = _best(names, rivals)
        place, meaning = best[0]
        if error := _why_unreadable(names, column, best):
            is_weak = all(claim.meaning.rank >= WEAK for claim in rivals)
            may_be_an_angle = meaning.unit is None and squeeze(names[place]) == "elevation"
            if not is_weak and not may_be_an_angle:
                settled.errors.setdefault(column, []).append(error)
        elif meaning.part == "deg":  # minutes alone give nothing
            settled.winners[end, column] = best
    return settled
