"""The report of `check`."""

from collections.abc import Iterator, Sequence
from functools import partial

from geoitu.documents import colours
from geoitu.documents.plots.maps import draw_site_map
from geoitu.documents.plots.profile import draw_link, draw_profile
from geoitu.documents.plots.skyline import draw_skyline, longitude_text
from geoitu.documents.reports.blocks import described
from geoitu.documents.reports.document import Block, Heading, Page, Report, Table, Text, listing, tally
from geoitu.documents.reports.pictures import MAP_BESIDE_PLOT, picture
from geoitu.options.links import LinkOptions
from geoitu.propagation.rays import LONGEST_LINK_KM
from geoitu.stations.obstacle import Buildings
from geoitu.stations.site import Site
from geoitu.stores.layers import Row
from geoitu.studies.check.results import RuleCheck, SiteCheck
from geoitu.studies.check.study import site_views
from geoitu.studies.links.hop import Hop, Linking, length_km
from geoitu.studies.links.study import check_link
from geoitu.studies.rows import urgency
from geoitu.terrain.cover import Cover
from geoitu.terrain.model import Terrain

_CLAUSES = {
    "recommendation": ("Rule", ""),
    "verdict": ("Verdict", ""),
    "clause": ("Clause", ""),
    "level": ("Level", ".2f"),
    "limit": ("Limit", ".2f"),
    "unit": ("Unit", ""),
    "margin_db": ("Margin (dB)", "+.2f"),
}
_POSITIONS = {
    "position": ("Position", ""),
    "elevation_deg": ("Elevation (°)", ".2f"),
    "separation_deg": ("Separation (°)", ".2f"),
    "eirp_density_dbw_mhz": ("Level, dB(W/MHz)", ".1f"),
    "gas_credit_db": ("Gas credit (dB)", ".1f"),
    "diffraction_credit_db": ("Diffraction credit (dB)", ".1f"),
    "limit_dbw_mhz": ("Limit", ".1f"),
    "margin_db": ("Margin (dB)", "+.2f"),
    "shielded_by": ("Shielded by", ""),
}
_SUMMARY = {
    "Site": "",
    "Verdict": "",
    "GHz": "g",
    "Deciding clause": "",
    "Margin (dB)": "+.2f",
    "From the arc (°)": ".2f",
    "Conditions": "d",
}
_SHORTEST_LINK_KM = 0.005


def _pictures(check: SiteCheck, terrain: Terrain) -> Iterator[Block]:
    """A map of the site beside the profile of its worst ray, and its skyline."""
    horizon, ray = site_views(check, terrain)
    obstacles = []
    if ray and ray.obstacle and ray.status != "clear":
        obstacles.append((ray.obstacle.lon, ray.obstacle.lat))
    colour = colours.VERDICTS[check.verdict]
    draw_map = partial(draw_site_map, site=check.site, terrain=terrain, colour=colour, obstacles=obstacles)
    description = "The site on a map, and the ground under its worst ray"
    if ray:
        yield picture(description, draw_map, partial(draw_profile, ray=ray), layout=MAP_BESIDE_PLOT)
    else:
        yield picture(description, draw_map)
    yield picture(
        "The skyline, with the beam and the geostationary arc", partial(draw_skyline, horizon=horizon, check=check)
    )
    yield Text(
        "The worst ray is at the strongest refraction, and the skyline is a sketch at the standard one.", is_small=True
    )


def _link_clearance(site: Site, terrain: Terrain) -> Iterator[Block]:
    """The profile of the site's link to its far end, if it has one over known terrain."""
    if terrain.is_smooth or not _SHORTEST_LINK_KM < length_km(site) < LONGEST_LINK_KM:
        return
    linking = Linking(LinkOptions(), terrain, Cover(), Buildings(()))
    link = check_link(site, linking)
    if link.spare_f1 is not None:
        yield Heading("The link's own clearance (P.530), which is no part of the verdict")
        yield picture("The link over the ground", partial(draw_link, link=link, hop=Hop(site, linking)))


def _clause_rows(rule: RuleCheck) -> Iterator[Row]:
    """A table row for each clause of a rule. A rule without clauses gets one row, with no numbers."""
    rule_fields = {"recommendation": rule.recommendation, "verdict": rule.verdict, "clause": rule.clause}
    if not rule.clauses:
        yield dict.fromkeys(_CLAUSES) | rule_fields
    for clause in rule.clauses:
        yield rule_fields | vars(clause) | {"verdict": rule.verdict if clause.margin_db < 0 else "pass"}


def _decision(check: SiteCheck) -> Iterator[Block]:
    """The clause that decides the verdict, the reason, and what would make the site pass."""
    if check.clause:
        margin = "" if check.margin_db is None else f", with a margin of {check.margin_db:+.2f} dB"
        yield Text(f"{check.recommendation} {check.clause}{margin}.", lead="Decided by")
    if check.reason:
        yield Text(check.reason)
    if check.remark:
        yield Text(check.remark)
    if check.fix:
        yield Text(check.fix.text, lead="To pass:")


def _arc_separation(check: SiteCheck) -> Iterator[Block]:
    """The angle from the beam to the geostationary arc, and to the part that terrain does not hide if that differs."""
    whole_arc_deg = check.arc.open_separation_deg
    visible_arc_deg = check.arc.separation_deg
    if whole_arc_deg is None:
        return
    text = f"At an elevation of {check.beam_elevation_deg:.2f}°, the beam is {whole_arc_deg:.2f}° from the arc"
    if visible_arc_deg not in (None, whole_arc_deg):
        text += f" ({visible_arc_deg:.2f}° from the part that terrain leaves in sight)"
    yield Text(f"{text}.")


def _relay_budgets(check: SiteCheck) -> Iterator[Block]:
    """A table of the level toward each relay satellite's position, and a list of those below the horizon."""
    rows = []
    below_horizon = []
    for position in check.positions:
        longitude = longitude_text(position.satellite_lon_deg)
        if position.elevation_deg is None:
            below_horizon.append(longitude)
        else:
            rows.append(vars(position) | {"position": longitude})
    yield Heading(f"The budget toward each position in clear sky ({check.positions_edition})")
    yield Table.of(_POSITIONS, rows)
    yield Text(", ".join(below_horizon) or "none", lead="Below the horizon, and never visible:", is_small=True)


def _page(check: SiteCheck, terrain: Terrain) -> Iterator[Block]:
    """One transmitter's page."""
    yield from _decision(check)
    yield described(check.site)
    yield from _arc_separation(check)
    clauses = [row for rule in check.rules if rule.verdict != "not_applicable" for row in _clause_rows(rule)]
    if clauses:
        yield Table.of(_CLAUSES, clauses)
    yield from _pictures(check, terrain)
    yield from _link_clearance(check.site, terrain)
    yield from listing("Conditions", check.conditions)
    yield from listing("Assumptions", check.assumptions)
    if check.positions:
        yield from _relay_budgets(check)


def _summary_row(check: SiteCheck) -> list[object]:
    return [
        check.site_id,
        check.verdict,
        check.site.frequency_ghz,
        check.clause and f"{check.recommendation} {check.clause}",
        check.margin_db,
        check.arc.separation_deg,
        len(check.conditions),
    ]


def checks_report(checks: Sequence[SiteCheck], terrain: Terrain) -> Report:
    """A table of all transmitters, worst first, and a page for each."""
    checks = sorted(checks, key=lambda check: urgency(check.verdict, check.margin_db))

    def opening() -> Iterator[Block]:
        yield tally("sites", (check.verdict for check in checks))
        rules = ", ".join(rule.recommendation for rule in checks[0].rules)
        yield Text(f"Checked against {rules}. A margin is the limit minus the level: negative fails.")
        yield Table(_SUMMARY, [_summary_row(check) for check in checks])

    pages = [Page(check.site_id, check.verdict, partial(_page, check, terrain)) for check in checks]
    return Report("Check of fixed-service transmitters", opening, pages)
