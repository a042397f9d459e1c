"""The report of `coordinate`: the items of 47 CFR 25.203(c)(2) that geoitu computes, and the cases."""

from collections.abc import Iterator, Sequence
from functools import partial

from geoitu.documents.plots.coordination import draw_cases, draw_gains, draw_horizon
from geoitu.documents.plots.skyline import longitude_text
from geoitu.documents.reports.blocks import budget_blocks, described
from geoitu.documents.reports.document import Block, Heading, Page, Report, Table, Text, listing, tally
from geoitu.documents.reports.pictures import picture
from geoitu.propagation.budget import short_term_limit_dbw
from geoitu.propagation.ground import site_origin
from geoitu.rules.earth_stations import reference_band
from geoitu.stations.applicant import Applicant
from geoitu.stations.assumed import of_antenna
from geoitu.stations.dish import envelope_of
from geoitu.stations.earth_station import terminal_of
from geoitu.stations.site import Receiver, Site
from geoitu.stores.layers import Row
from geoitu.studies.coordinate.emission import TABLE_STEP_DEG, horizon_gains
from geoitu.studies.coordinate.results import FROM_STATION, LimitCheck
from geoitu.studies.coordinate.study import Coordinating, Coordination
from geoitu.studies.explain import Point, explanation_of
from geoitu.studies.screen.receiver import LISTED_DB
from geoitu.terrain.geodesy import near_lon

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


def _name(case: Row) -> str:
    return " to ".join([case["station_id"], case["site_id"]][:: 1 if case["direction"] == FROM_STATION else -1])


def _band(site: Site) -> str:
    return f"{1000 * site.band_ghz[0]:,.10g} to {1000 * site.band_ghz[1]:,.10g} MHz"


def _pattern(site: Site) -> str:
    return site.pattern.replace("s4", "S.4").replace("s5", "S.5") if envelope_of(site) else "S.465, assumed"


def _items(applicant: Applicant, setting: Coordinating) -> Iterator[tuple[str, str]]:
    (site, sender, receiver), options = applicant, setting.options
    yield "Position (WGS 84)", f"{site.lat:.5f}, {site.lon:.5f}"
    yield "Ground above sea level", f"{site_origin(site, setting.terrain).altitude_m - site.antenna_height_m:.1f} m"
    yield "Antenna above ground", f"{site.antenna_height_m:g} m"
    ends = [site.arc_west_deg, site.arc_east_deg] if site.arc_west_deg is not None else [site.satellite_lon_deg]
    if texts := [longitude_text(float(near_lon(lon, 0))) for lon in ends if lon is not None]:
        yield "Satellite longitudes", " to ".join(texts)
    if (sky := site.sky()) and not sky.tracks:
        beams_deg = sky.beams_deg.T[[0, -1][: sky.beams_deg.shape[1]]]
        yield (
            "Azimuth and elevation",
            "; ".join(f"{azimuth:.1f}°, {elevation:.1f}°" for azimuth, elevation in beams_deg),
        )
    yield "Minimum elevation", f"{sky.least_elevation_deg:.1f}°" if sky else "not given"
    if sender:
        (band_mhz, unit), peak_dbi = reference_band(sender.frequency_ghz), terminal_of(sender).gain_dbi
        yield "Transmits in", f"{_band(sender)}; {sender.power_dbw:.1f} dBW over {sender.bandwidth_mhz:g} MHz"
        yield "Transmitting antenna", f"{peak_dbi:.1f} dBi; {_pattern(sender)}"
        yield "Peak e.i.r.p. density", f"{sender.input_dbw(band_mhz) + peak_dbi:.1f} {unit}"
        yield "Peak input density", f"{sender.input_dbw(0.004):.1f} dBW/4 kHz; {sender.input_dbw(1):.1f} dBW/MHz"
    yield "Receives in", _band(receiver) if receiver else "not given, so interference into it is not studied"
    if receiver:
        noise = f"; {receiver.noise_temperature_k:g} K" if receiver.noise_temperature_k else ""
        yield "Receiving antenna", f"{receiver.gain_dbi:.1f} dBi; {_pattern(receiver)}{noise}"
        limits_dbw = {options.percent: receiver.max_interference_dbw}
        if options.has_short_term:
            limits_dbw[options.short_term_percent] = short_term_limit_dbw(receiver, options)
        for percent, limit_dbw in limits_dbw.items():
            yield (
                f"Permissible interference, {percent:g} % of the time",
                f"{limit_dbw:.1f} dBW in {receiver.bandwidth_mhz:g} MHz",
            )


def _station_page(applicant: Applicant, limits: Sequence[LimitCheck], setting: Coordinating) -> Iterator[Block]:
    rows, unit = horizon_gains(applicant, setting.terrain, 1), reference_band(applicant.site.frequency_ghz)[1]
    yield Table({"Item": "", "Value": ""}, list(_items(applicant, setting)))
    yield picture("The horizon and the beam", partial(draw_horizon, rows=rows, sky=applicant.site.sky()))
    yield picture("The gain toward the horizon", partial(draw_gains, rows=rows), height_in=2.5)
    yield Heading("The horizon by azimuth")
    yield Text(
        "Where ground is unknown, the horizon is the lowest that it may be. Over 5° there is no limit.", is_small=True
    )
    columns = {
        "azimuth_deg": ("Azimuth (°)", "g"),
        "elevation_deg": ("Horizon (°)", ".2f"),
        "distance_km": ("At (km)", ".2f"),
        "open": ("May be higher", ""),
        "off_axis_deg": ("Off axis (°)", ".1f"),
        "gain_dbi": ("Sending (dBi)", ".1f"),
        "receive_gain_dbi": ("Receiving (dBi)", ".1f"),
        "eirp_density_dbw": (f"E.i.r.p. ({unit})", ".1f"),
        "limit_dbw": ("Limit", ".1f"),
    }
    yield Table.of(columns, (vars(row) | {"open": None if row.complete else "yes"} for row in rows[::TABLE_STEP_DEG]))
    own = [item for check in limits if check.station_id == applicant.site.id for item in check.assumptions]
    yield from listing(
        "Assumptions", dict.fromkeys([*own, *(of_antenna(applicant.receiver) if applicant.receiver else ())])
    )


def _give_up(case: Row) -> str:
    return f"{1000 * case['give_up_low_ghz']:.10g}-{1000 * case['give_up_high_ghz']:.10g}"


def _case_page(case: Row, applicant: Applicant, site: Site, setting: Coordinating) -> Iterator[Block]:
    ways = [f"shield the path by {case['shielding_db']:g} dB", f"give up {_give_up(case)} MHz"]
    if case["least_elevation_deg"] is not None:
        ways.insert(1, f"keep the beam above {case['least_elevation_deg']:g}°")
    yield Text(f"{', or '.join(ways)}.", "To clear it,")
    yield described(site)._replace(lead=f"{site.id}:")
    victim, other = (site, applicant.site) if case["direction"] == FROM_STATION else (applicant.receiver, site)
    if isinstance(victim, Receiver):
        point, named = (
            Point(other.lon, other.lat, other.antenna_height_m),
            {"site_id": victim.id, "station_id": other.id},
        )
        yield from budget_blocks(explanation_of(case | named, victim, point, *setting), "Transmitter")
    yield from listing("Assumptions", case["assumptions"].splitlines())


def coordination_report(
    applicants: Sequence[Applicant],
    found: Coordination,
    limits: Sequence[LimitCheck],
    counts: tuple[int, int, int],
    setting: Coordinating,
) -> Report:
    """`counts` are those of the register's sites: all, on a station's channels, and in reach."""
    of_id = {applicant.site.id: applicant for applicant in applicants}
    cases = [(case, of_id[case["station_id"]], found.sites[case["direction"], case["site_id"]]) for case in found.cases]
    failing = [own for own in cases if own[0]["verdict"] == "fail"]

    def opening() -> Iterator[Block]:
        yield tally("cases", (case["verdict"] for case in found.cases)) if cases else Text("", "No cases.")
        yield Text(
            "Sites in the register: {:,}. On a station's channels: {:,}. Of those, in reach: {:,}.".format(*counts)
            + f" A case is a pair within {LISTED_DB:g} dB of a limit. An unassessed one crosses unknown ground,"
            " and has its worst possible level."
        )
        yield Text(_LACKING, "Not included.")
        if limits:
            yield Table.of(_LIMITS, map(vars, limits))
        lines, stations = [(case, own.site, site) for case, own, site in cases], [own.site for own in applicants]
        yield picture(
            "The cases on a map",
            partial(draw_cases, cases=lines, stations=stations, terrain=setting.terrain),
            height_in=4.1,
        )
        if failing:
            yield Heading("Any one of these clears a failing case")
            rows = [
                (_name(case), case["shielding_db"], case["least_elevation_deg"], _give_up(case)) for case, *_ in failing
            ]
            yield Table({"Case": "", "Shielding (dB)": ".1f", "Least elevation (°)": "g", "Give up (MHz)": ""}, rows)
        if cases:
            yield Heading("Cases, worst first")
            yield Table.of(_CASES | _LEVELS, (case | {"name": _name(case)} for case in found.cases))
        if sums := [row for row in found.sums if row["stations"] != 1]:
            yield Heading("Sums, where a receiver has several sources")
            yield Table.of(_SUMS | _LEVELS, sums)

    pages = [Page(own.site.id, None, partial(_station_page, own, limits, setting), True) for own in applicants]
    pages += [Page(_name(own[0]), "fail", partial(_case_page, *own, setting)) for own in failing[:_MOST_CASE_PAGES]]
    return Report("Coordination of earth stations", opening, pages)
