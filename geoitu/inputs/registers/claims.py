"""Which of a table's headers gives each of our columns."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import shapely

from geoitu.errors import InputError, listed
from geoitu.inputs.registers.headers import (
    BACKWARD,
    PARTS,
    RECEIVED,
    SAME,
    TRANSMITTED,
    WEAK,
    Meaning,
    Vocabulary,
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
Claim = tuple[int, Meaning]  # a place in the header, and what it may mean

_UNIT_WORDS = ("unit", "units", "uom")
# Headers that hold the hemisphere of the nearest such column before them
_HEMISPHERES: dict[str, tuple[str, ...]] = dict.fromkeys(("ns", "northsouth"), ("lat",)) | dict.fromkeys(
    ("ew", "eastwest", "we"), ("lon",)
)
_HEMISPHERES |= dict.fromkeys(("hemisphere", "hem", "hemi"), ("utm_zone", "lat"))


class Settled(NamedTuple):
    """By column, `errors` say why the table cannot be read as it stands, and `assumes` has the mapping's doubts."""

    groups: dict[Key, list[Claim]]
    is_link: bool
    errors: dict[str, list[str]]
    assumes: dict[str, str]


def is_one_sided(meaning: Meaning) -> bool:
    """Whether its mark says no more than the column does, as in `Tx power`."""
    return meaning.column in {"tx": TRANSMITTED, "rx": RECEIVED}.get(meaning.end, ())


def unit_place_of(names: list[str], place: int) -> int | None:
    """That of a column such as EIRP_UNIT beside EIRP."""
    named = [at for word in _UNIT_WORDS for at in places_of(names, f"{names[place]} {word}")]
    return next(iter(named), place + 1 if squeeze("".join(names[place + 1 : place + 2])) in _UNIT_WORDS else None)


def _mapped(source: Source, names: list[str], full: list[str], own: list[Meaning | None]) -> list[Claim] | None:
    """None unless the table has each of the source's columns once."""
    places = [places_of(names, name) for name in [*source.names, *filter(None, [source.unit_column])]]
    if any(len(found) != 1 for found in places):
        return None
    meaning, first = source.meaning, places[0][0]
    if source.unit_column:
        meaning = meaning._replace(unit_place=places.pop()[0])
    elif meaning.rank == -1:
        stated, said = squeeze(full[first].replace("[", "(").partition("(")[2]), own[first]
        unit = (said.unit if said and said.column == meaning.column else None) or units_of(meaning.column).get(stated)
        if unit in (None, SAME) and not stated:  # as in `Mast ft`
            last = squeeze(re.split(r"[\s_]|(?<=[a-z]{2})(?=[A-Z][a-z])", full[first])[-1]) or "?"
            unit = units_of(meaning.column).get(last) if last != squeeze(full[first]) else unit
        if meaning.column == "elevation_deg" and "down" in full[first].lower():
            unit = BACKWARD
        meaning = meaning._replace(unit=unit or SAME, unit_place=None if unit else unit_place_of(names, first))
    return [(found[0], meaning._replace(rank=-1, part=part)) for found, part in zip(places, PARTS, strict=False)]


def _bracketed(name: str) -> str:
    return f"({squeeze(name.replace('[', '(').partition('(')[2])})"


def _with_hemispheres(names: list[str], meanings: list[Meaning | None]) -> None:
    """Give a meaning to columns such as a bare `N/S`."""
    bare = [place for place, name in enumerate(names) if squeeze(name) in _HEMISPHERES and meanings[place] is None]
    for place in bare:
        columns = _HEMISPHERES[squeeze(names[place])]
        columns += ("lon",) * (len(columns) > 1 and len(bare) > 1)
        if own := next((m for m in [*meanings[:place][::-1], *meanings[place:]] if m and m.column in columns), None):
            meanings[place] = own._replace(part="hemisphere")


def _claims(opened: Opened, vocabulary: Vocabulary, assumes: dict[str, str]) -> list[Claim]:
    """Every place in the header that could give one of our columns."""
    table, names, units, layout, unread = opened
    full = [
        f"{name} ({unit})" if squeeze(unit) and f"({squeeze(unit)})" not in _bracketed(name) else name
        for name, unit in zip(names, units + [""] * len(names), strict=False)
    ]
    meanings = [vocabulary.meaning(name) for name in names]
    for place, name in enumerate(full):
        old, new = meanings[place], vocabulary.meaning(name)
        if new and (old is None or old.rank > 1 or new.unit not in (None, old.unit)):
            meanings[place] = old = new
        if old and (old.unit is None or vocabulary.is_bare(name)) and (at := unit_place_of(names, place)) is not None:
            meanings[place] = old._replace(unit=SAME, unit_place=at, rank=old.rank - (old.unit is None))
    _with_hemispheres(names, meanings)
    claims = []
    for key, sources in sources_of(layout, vocabulary.columns).items():
        for source in sources:
            if found := _mapped(source, names, full, meanings):
                claims += found
                assumes |= {source.meaning.column: source.assumes} if source.assumes else {}
                break
        else:
            if key not in layout.optional:
                lacking = next(n for n in [*source.names, source.unit_column] if len(places_of(names, n or "")) != 1)
                count = "several columns" if places_of(names, lacking or "") else "no column"
                raise InputError(
                    f"{table.label}: has {count} {lacking!r}, which the mapping names; it has {listed(names)}"
                )
    taken = {place for place, _ in claims} | {place for name in layout.ignore for place in places_of(names, name)}
    taken |= {place for place, name in enumerate(names) if name in unread}
    return claims + [(place, meaning) for place, meaning in enumerate(meanings) if meaning and place not in taken]


def _one_kind_of_position(opened: Opened, claims: list[Claim]) -> list[Claim]:
    """A shape, else latitude and longitude, else a grid. With a grid's system, X and Y are on that grid."""
    crs, names, columns = opened.layout.crs, opened.names, {meaning.column for _, meaning in claims}
    if opened.table.shapes:
        placing = ("lat", "lon", *GRID_COLUMNS)
        return [
            (place, m)
            for place, m in claims
            if m.column not in placing or ((m.rank < 2 or m.end) and m.column in ("lat", "lon"))
        ]
    if "easting" not in columns and (not is_geographic(crs) if crs else "utm_zone" in columns):
        axes = {"lon": "easting", "lat": "northing", "far_lon": "far_easting", "far_lat": "far_northing"}
        claims = [
            (place, m._replace(column=axes[m.column], unit=SAME))
            if m.column in axes and not any(word in squeeze(names[place]) for word in ("lat", "lon", "lng", "geo"))
            else (place, m)
            for place, m in claims
        ]
    ranks = {m.column: m.rank for _, m in sorted(claims, key=lambda claim: -claim[1].rank)}
    if any(ranks.get(name, 0) < 0 for name in GRID_COLUMNS):
        return [(place, m) for place, m in claims if m.column not in ("lat", "lon") or m.rank < 0]
    if "lat" in ranks:
        return [(place, m) for place, m in claims if m.column not in GRID_COLUMNS]
    return [(place, m) for place, m in claims if "easting" in ranks or not m.column.endswith("utm_zone")]


def _without_strays(names: list[str], claims: list[Claim], columns: Mapping[str, type]) -> list[Claim]:
    """Drop the claims of a layer's own fields that only look like ours. What a mapping names always stays."""
    exact = {meaning.column for _, meaning in claims if meaning.rank == 0}
    is_whole = all(name in exact for name in REQUIRED if name in columns)
    is_whole &= not any(meaning.end and meaning.rank < 0 for _, meaning in claims)
    given = {meaning.column for _, meaning in claims if meaning.unit and not meaning.end}
    given |= {"eirp_dbw"} if "eirp_density_dbw_mhz" in given else set()
    squeezed = {squeeze(name) for name in names}
    kept = []
    for place, meaning in claims:
        if meaning.rank > 0:
            if meaning.part == "min" and squeeze(names[place]).replace("min", "max") in squeezed:
                continue  # a bound, not minutes of arc
            if meaning.unit is None and not meaning.end and meaning.column == "eirp_dbw" and "eirp_dbw" in given:
                continue
            if is_whole and meaning.end:
                if not is_one_sided(meaning) or meaning.unit is None:
                    continue
                meaning = meaning._replace(rank=WEAK)
        kept.append((place, meaning))
    return kept


def _without_spare_parts(names: list[str], group: list[Claim]) -> list[Claim]:
    """Of a coordinate that is given both whole and in parts, the whole."""
    wholes = [claim for claim in group if claim[1].part == "deg"]
    stems = {squeeze(names[place]).removesuffix("utes").removesuffix("min") for place, m in group if m.part == "min"}
    free = [claim for claim in wholes if squeeze(names[claim[0]]).removesuffix("rees").removesuffix("deg") not in stems]
    return free if len(wholes) == 2 and len(free) == 1 else group


def _winner(names: list[str], column: str, group: list[Claim], errors: dict[str, list[str]]) -> list[Claim]:
    """The one header, or the parts of a coordinate, that gives a column."""
    best = min(meaning.rank for _, meaning in group)
    group = [claim for claim in group if claim[1].rank == best or (best >= 0 and claim[1].part != "deg")]
    group = sorted(_without_spare_parts(names, group), key=lambda claim: PARTS.index(claim[1].part))
    named = (repr(names[at]) + f" (column {at + 1})" * (names.count(names[at]) > 1) for at, _ in group)
    headers, (place, meaning) = " and ".join(named), group[0]
    if len({meaning.part for _, meaning in group}) < len(group):
        error = f"{headers} both give {column}; rename one, or choose with `mapping`"
    elif meaning.unit is None:
        units = listed(unit_names(column).values(), 5)
        error = f"column {headers} has no known unit; add it in brackets ({units}), or give it with `mapping`"
    else:
        return group if meaning.part == "deg" else []
    # A bare elevation is an angle or a height.
    if best < WEAK and not (meaning.unit is None and squeeze(names[place]) == "elevation"):
        errors.setdefault(column, []).append(error)
    return []


def _for_the_whole_row(claims: list[Claim], *, is_link: bool) -> list[Claim]:
    """Where Tx and Rx name no ends, they are the way out and the way back."""
    ends = {meaning.end for _, meaning in claims if meaning.column == "frequency_ghz"}
    if not (
        {m.end for _, m in claims if m.column in POSITION_COLUMNS} >= {"a", "b"} if is_link else ends == {"", "rx"}
    ):
        return claims
    back = "return_frequency_ghz" if ends - {"rx"} else "frequency_ghz"
    return [
        (place, m._replace(end="", column=back if (m.end, m.column) == ("rx", "frequency_ghz") else m.column))
        if is_one_sided(m) or (m.end in ("tx", "rx") and m.column == "frequency_ghz")
        else (place, m)
        for place, m in claims
    ]


def settle(opened: Opened, vocabulary: Vocabulary) -> Settled:
    names, columns, assumes = opened.names, vocabulary.columns, dict[str, str]()
    claims = _one_kind_of_position(opened, _claims(opened, vocabulary, assumes))
    is_line = "role" in columns and any(shapely.get_dimensions(list(opened.table.shapes.values())) == 1)
    if not is_line:
        claims = _without_strays(names, claims, columns)
    is_link = is_line or len({meaning.end for _, meaning in claims if meaning.column in POSITION_COLUMNS} - {""}) > 1
    if "return_frequency_ghz" in columns:
        claims = _for_the_whole_row(claims, is_link=is_link)
    is_duplex = {"tx", "rx"} <= {meaning.end for _, meaning in claims if meaning.column == "frequency_ghz"}
    if is_duplex and not is_link and "return_frequency_ghz" not in columns:  # earth stations, which only transmit here
        claims, is_duplex = [claim for claim in claims if claim[1].end != "rx"], False
    rivals: dict[Key, list[Claim]] = {}
    for place, meaning in claims:
        if is_link or meaning.end not in ("a", "b"):
            rivals.setdefault((meaning.end if is_link or is_duplex else "", meaning.column), []).append(
                (place, meaning)
            )
    errors: dict[str, list[str]] = {}
    groups = {key: won for key, group in rivals.items() if (won := _winner(names, key[1], group, errors))}
    return Settled(groups, is_link, errors, assumes)
