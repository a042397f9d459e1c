"""The report of `coordinate`: the items of 47 CFR 25.203(c)(2) that geoitu computes, and the cases."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from geoitu.documents.plots.coordination import draw_cases, draw_gains, draw_horizon
from geoitu.documents.plots.skyline import longitude_text
from geoitu.documents.reports.blocks import budget_blocks, described
from geoitu.documents.reports.document import Block, Heading, Page, Report, Table, Text, listing, tally
from geoitu.documents.reports.pictures import MAP, SHORT_PLOT, picture
from geoitu.options.models import ScreenOptions
from geoitu.propagation.budget import short_term_limit_dbw
from geoitu.propagation.ground import site_origin
from geoitu.rules.earth_stations import reference_band
from geoitu.stations.applicant import Applicant
from geoitu.stations.assumed import of_antenna
from geoitu.stations.dish import envelope_of
from geoitu.stations.earth_receiver import EarthReceiver
from geoitu.stations.earth_station import EarthStation, terminal_of
from geoitu.stations.site import Receiver, Site
from geoitu.stations.sky import Pointed
from geoitu.stores.layers import Row
from geoitu.studies.coordinate.emission import TABLE_STEP_DEG, horizon_gains
from geoitu.studies.coordinate.results import FROM_STATION, HorizonGain, LimitCheck
from geoitu.studies.coordinate.study import Coordinating, Coordination
from geoitu.studies.explain import Point, explanation_of
from geoitu.studies.screen.receiver import LISTED_DB
from geoitu.terrain.geodesy import near_lon
from geoitu.terrain.model import Terrain

_LACKING = (
    "This report holds no Appendix 7 coordination contour and no rain-scatter contour, which 47 CFR 25.203(c)(2) also"
    " asks for. Its cases are clear-air paths to the sites of one register."
)
_MOST_CASE_PAGES = 30
_LIMITS = {
    "station_id": ("Station", ""),
    "rule": ("Rule", ""),
    "verdict": ("Verdict", ""),
    "azimuth_deg": ("Azimuth (°)", ".1f"),
    "level": ("Level", ".1f"),
    "limit": ("Limit", ".1f"),
    "unit": ("Unit", ""),
}
_CASES = {
    "name": ("Case", ""),
    "verdict": ("Verdict", ""),
    "azimuth_deg": ("Azimuth (°)", ".1f"),
    "distance_km": ("Distance (km)", ".2f"),
}
_SUMS = {"site_id": ("Receiver", ""), "verdict": ("Verdict", ""), "stations": ("Cases", "d")}
_LEVELS = {
    "interference_dbw": ("Level (dBW)", ".1f"),
    "margin_db": ("Margin (dB)", "+.1f"),
    "short_term_margin_db": ("Short-term margin (dB)", "+.1f"),
}
_REMEDIES = {"Case": "", "Shielding (dB)": ".1f", "Least elevation (°)": "g", "Give up (MHz)": ""}

# A line of a station's data sheet: what it is, and its value in words
_Item = tuple[str, str]


class _Case(NamedTuple):
    """A row of the layer `cases`, with the earth station and the fixed site that it is about."""

    row: Row
    applicant: Applicant
    site: Site


def _name(case: Row) -> str:
    """Such as "A to B", where A interferes with B."""
    if case["direction"] == FROM_STATION:
        return f"{case['station_id']} to {case['site_id']}"
    return f"{case['site_id']} to {case['station_id']}"


def _band(site: Site) -> str:
    low_ghz, high_ghz = site.band_ghz
    return f"{1000 * low_ghz:,.10g} to {1000 * high_ghz:,.10g} MHz"


def _pattern(site: Site) -> str:
    """The name of a dish's reference pattern as the ITU spells it: "S.580" for `s580`."""
    return site.pattern.replace("s4", "S.4").replace("s5", "S.5") if envelope_of(site) else "S.465, assumed"


def _position_items(site: Site, terrain: Terrain) -> Iterator[_Item]:
    yield "Position (WGS 84)", f"{site.lat:.5f}, {site.lon:.5f}"
    yield "Ground above sea level", f"{site_origin(site, terrain).altitude_m - site.antenna_height_m:.1f} m"
    yield "Antenna above ground", f"{site.antenna_height_m:g} m"


def _pointing_items(site: Pointed) -> Iterator[_Item]:
    """The station's satellite, or the two ends of its arc, and the look angles to them."""
    lons_deg = [site.satellite_lon_deg] if site.arc_west_deg is None else [site.arc_west_deg, site.arc_east_deg]
    longitudes = [longitude_text(float(near_lon(lon_deg, 0))) for lon_deg in lons_deg if lon_deg is not None]
    if longitudes:
        yield "Satellite longitudes", " to ".join(longitudes)
    sky = site.sky()
    if sky and not sky.tracks:
        beams = list(sky.beams_deg.T)
        end_beams = [beams[0], beams[-1]] if len(beams) > 1 else beams
        angles = (f"{azimuth_deg:.1f}°, {elevation_deg:.1f}°" for azimuth_deg, elevation_deg in end_beams)
        yield "Azimuth and elevation", "; ".join(angles)
    yield "Minimum elevation", f"{sky.least_elevation_deg:.1f}°" if sky else "not given"


def _transmitting_items(sender: EarthStation | None) -> Iterator[_Item]:
    if not sender:
        return
    band_mhz, unit = reference_band(sender.frequency_ghz)
    peak_dbi = terminal_of(sender).gain_dbi
    yield "Transmits in", f"{_band(sender)}; {sender.power_dbw:.1f} dBW over {sender.bandwidth_mhz:g} MHz"
    yield "Transmitting antenna", f"{peak_dbi:.1f} dBi; {_pattern(sender)}"
    yield "Peak e.i.r.p. density", f"{sender.input_dbw(band_mhz) + peak_dbi:.1f} {unit}"
    yield "Peak input density", f"{sender.input_dbw(0.004):.1f} dBW/4 kHz; {sender.input_dbw(1):.1f} dBW/MHz"


def _receiving_items(receiver: EarthReceiver | None, options: ScreenOptions) -> Iterator[_Item]:
    if not receiver:
        yield "Receives in", "not given, so interference into it is not studied"
        return
    yield "Receives in", _band(receiver)
    noise = f"; {receiver.noise_temperature_k:g} K" if receiver.noise_temperature_k else ""
    yield "Receiving antenna", f"{receiver.gain_dbi:.1f} dBi; {_pattern(receiver)}{noise}"
    limits_dbw = {options.percent: receiver.max_interference_dbw}
    if options.has_short_term:
        limits_dbw[options.short_term_percent] = short_term_limit_dbw(receiver, options)
    for percent, limit_dbw in limits_dbw.items():
        level = f"{limit_dbw:.1f} dBW in {receiver.bandwidth_mhz:g} MHz"
        yield f"Permissible interference, {percent:g} % of the time", level


def _data_sheet(applicant: Applicant, setting: Coordinating) -> Table:
    """The station's particulars, as 47 CFR 25.203(c)(2) asks for them."""
    items = [
        *_position_items(applicant.site, setting.terrain),
        *_pointing_items(applicant.site),
        *_transmitting_items(applicant.sender),
        *_receiving_items(applicant.receiver, setting.options),
    ]
    return Table({"Item": "", "Value": ""}, items)


def _horizon_table(gains: Sequence[HorizonGain], frequency_ghz: float) -> Table:
    """The horizon, and the gain and e.i.r.p. toward it, every `TABLE_STEP_DEG`. `gains` has a row for each degree."""
    _, unit = reference_band(frequency_ghz)
    columns = {
        "azimuth_deg": ("Azimuth (°)", "g"),
        "elevation_deg": ("Horizon (°)", ".2f"),
        "distance_km": ("At (km)", ".2f"),
        "may_be_higher": ("May be higher", ""),
        "off_axis_deg": ("Off axis (°)", ".1f"),
        "gain_dbi": ("Sending (dBi)", ".1f"),
        "receive_gain_dbi": ("Receiving (dBi)", ".1f"),
        "eirp_density_dbw": (f"E.i.r.p. ({unit})", ".1f"),
        "limit_dbw": ("Limit", ".1f"),
    }
    rows = (vars(gain) | {"may_be_higher": None if gain.complete else "yes"} for gain in gains[::TABLE_STEP_DEG])
    return Table.of(columns, rows)


def _station_page(applicant: Applicant, limits: Sequence[LimitCheck], setting: Coordinating) -> Iterator[Block]:
    """One earth station's page: its data sheet, its horizon and its gain toward the horizon."""
    station = applicant.site
    gains = horizon_gains(applicant, setting.terrain, 1)
    yield _data_sheet(applicant, setting)
    yield picture("The horizon and the beam", partial(draw_horizon, rows=gains, sky=station.sky()))
    yield picture("The gain toward the horizon", partial(draw_gains, rows=gains), layout=SHORT_PLOT)
    yield Heading("The horizon by azimuth")
    yield Text(
        "Where ground is unknown, the horizon is the lowest that it may be. Over 5° there is no limit.", is_small=True
    )
    yield _horizon_table(gains, station.frequency_ghz)
    assumptions = [item for limit in limits if limit.station_id == station.id for item in limit.assumptions]
    if applicant.receiver:
        assumptions += of_antenna(applicant.receiver)
    yield from listing("Assumptions", dict.fromkeys(assumptions))


def _band_to_give_up_mhz(case: Row) -> str:
    return f"{1000 * case['give_up_low_ghz']:.10g}-{1000 * case['give_up_high_ghz']:.10g}"


def _case_page(case: _Case, setting: Coordinating) -> Iterator[Block]:
    """One failing case's page: what would clear it, the fixed site, and the interference budget."""
    row, applicant, site = case
    remedies = [f"shield the path by {row['shielding_db']:g} dB"]
    if row["least_elevation_deg"] is not None:
        remedies.append(f"keep the beam above {row['least_elevation_deg']:g}°")
    remedies.append(f"give up {_band_to_give_up_mhz(row)} MHz")
    yield Text(f"{', or '.join(remedies)}.", lead="To clear it,")
    yield described(site)._replace(lead=f"{site.id}:")
    is_from_station = row["direction"] == FROM_STATION
    victim = site if is_from_station else applicant.receiver
    interferer = applicant.site if is_from_station else site
    if isinstance(victim, Receiver):
        point = Point(interferer.lon, interferer.lat, interferer.antenna_height_m)
        # An explanation calls the victim its site and the interferer its station, whichever is the earth station.
        pair = row | {"site_id": victim.id, "station_id": interferer.id}
        yield from budget_blocks(explanation_of(pair, victim, point, *setting), sender="Transmitter")
    yield from listing("Assumptions", row["assumptions"].splitlines())


def _scope(counts: tuple[int, int, int]) -> Iterator[Block]:
    """How many sites were studied, what a case is, and what the report lacks."""
    in_register, on_channel, in_reach = counts
    yield Text(
        f"Sites in the register: {in_register:,}. On a station's channels: {on_channel:,}."
        f" Of those, in reach: {in_reach:,}. A case is a pair within {LISTED_DB:g} dB of a limit."
        " An unassessed one crosses unknown ground, and has its worst possible level."
    )
    yield Text(_LACKING, lead="Not included.")


def _map(cases: Sequence[_Case], applicants: Sequence[Applicant], terrain: Terrain) -> Block:
    lines = [(case.row, case.applicant.site, case.site) for case in cases]
    stations = [applicant.site for applicant in applicants]
    draw_map = partial(draw_cases, cases=lines, stations=stations, terrain=terrain)
    return picture("The cases on a map", draw_map, layout=MAP)


def _case_tables(coordination: Coordination) -> Iterator[Block]:
    """The tables of remedies, of all cases and of summed interference. An empty one is left out."""
    remedies = [
        (_name(case), case["shielding_db"], case["least_elevation_deg"], _band_to_give_up_mhz(case))
        for case in coordination.cases
        if case["verdict"] == "fail"
    ]
    if remedies:
        yield Heading("Any one of these clears a failing case")
        yield Table(_REMEDIES, remedies)
    if coordination.cases:
        yield Heading("Cases, worst first")
        yield Table.of(_CASES | _LEVELS, (case | {"name": _name(case)} for case in coordination.cases))
    sums = [row for row in coordination.sums if row["stations"] != 1]
    if sums:
        yield Heading("Sums, where a receiver has several sources")
        yield Table.of(_SUMS | _LEVELS, sums)


def coordination_report(
    applicants: Sequence[Applicant],
    coordination: Coordination,
    limits: Sequence[LimitCheck],
    counts: tuple[int, int, int],
    setting: Coordinating,
) -> Report:
    """A summary of all cases, a page for each earth station, and a page for each of the worst failing cases.

    `counts` are the numbers of sites in the register, on a station's channels, and in reach.
    """
    applicant_of = {applicant.site.id: applicant for applicant in applicants}
    cases = [
        _Case(row, applicant_of[row["station_id"]], coordination.sites[row["direction"], row["site_id"]])
        for row in coordination.cases
    ]

    def opening() -> Iterator[Block]:
        if cases:
            yield tally("cases", (case.row["verdict"] for case in cases))
        else:
            yield Text("", lead="No cases.")
        yield from _scope(counts)
        if limits:
            yield Table.of(_LIMITS, map(vars, limits))
        yield _map(cases, applicants, setting.terrain)
        yield from _case_tables(coordination)

    # Marked as in doubt, so that a long report prints them too
    station_pages = [
        Page(applicant.site.id, None, partial(_station_page, applicant, limits, setting), is_in_doubt=True)
        for applicant in applicants
    ]
    worst_cases = [case for case in cases if case.row["verdict"] == "fail"][:_MOST_CASE_PAGES]
    case_pages = [Page(_name(case.row), "fail", partial(_case_page, case, setting)) for case in worst_cases]
    return Report("Coordination of earth stations", opening, station_pages + case_pages)
