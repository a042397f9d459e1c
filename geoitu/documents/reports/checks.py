"""The report of `check`."""

from collections.abc import Iterator, Sequence
from functools import partial

from geoitu.documents import colours
from geoitu.documents.plots.maps import draw_site_map
from geoitu.documents.plots.profile import draw_link, draw_profile
from geoitu.documents.plots.skyline import draw_skyline, longitude_text
from geoitu.documents.reports.blocks import described
from geoitu.documents.reports.document import Block, Heading, Page, Report, Table, Text, listing, tally
from geoitu.documents.reports.pictures import picture
from geoitu.options.links import LinkOptions
from geoitu.propagation.rays import LONGEST_LINK_KM
from geoitu.stations.obstacle import Buildings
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


def _pictures(check: SiteCheck, terrain: Terrain) -> Iterator[Block]:
    site, (horizon, ray) = check.site, site_views(check, terrain)
    marks = [(ray.obstacle.lon, ray.obstacle.lat)] if ray and ray.obstacle and ray.status != "clear" else []
    own_map = partial(
        draw_site_map, site=site, terrain=terrain, colour=colours.VERDICTS[check.verdict], obstacles=marks
    )
    draws = [own_map, *([partial(draw_profile, ray=ray)] if ray else [])]
    yield picture("The site on a map, and the ground under its worst ray", *draws)
    yield picture(
        "The skyline, with the beam and the geostationary arc", partial(draw_skyline, horizon=horizon, check=check)
    )
    yield Text(
        "The worst ray is at the strongest refraction, and the skyline is a sketch at the standard one.", is_small=True
    )
    if 0.005 < length_km(site) < LONGEST_LINK_KM and not terrain.is_smooth:
        linking = Linking(LinkOptions(), terrain, Cover(), Buildings(()))
        if (link := check_link(site, linking)).spare_f1 is not None:
            yield Heading("The link's own clearance (P.530), which is no part of the verdict")
            yield picture("The link over the ground", partial(draw_link, link=link, hop=Hop(site, linking)))


def _clause_rows(rule: RuleCheck) -> Iterator[Row]:
    named = {"recommendation": rule.recommendation, "verdict": rule.verdict, "clause": rule.clause}
    for own in rule.clauses:
        yield named | vars(own) | {"verdict": rule.verdict if own.margin_db < 0 else "pass"}
    if not rule.clauses:
        yield dict.fromkeys(_CLAUSES) | named


def _page(check: SiteCheck, terrain: Terrain) -> Iterator[Block]:
    if check.clause:
        margin = "" if check.margin_db is None else f", with a margin of {check.margin_db:+.2f} dB"
        yield Text(f"{check.recommendation} {check.clause}{margin}.", "Decided by")
    yield from map(Text, filter(None, (check.reason, check.remark)))
    if check.fix:
        yield Text(check.fix.text, "To pass:")
    yield described(check.site)
    if (open_deg := check.arc.open_separation_deg) is not None:
        seen_deg = check.arc.separation_deg
        hidden = (
            f" ({seen_deg:.2f}° from the part that terrain leaves in sight)" if seen_deg not in (None, open_deg) else ""
        )
        yield Text(
            f"At an elevation of {check.beam_elevation_deg:.2f}°, the beam is {open_deg:.2f}° from the arc{hidden}."
        )
    if clauses := [row for rule in check.rules if rule.verdict != "not_applicable" for row in _clause_rows(rule)]:
        yield Table.of(_CLAUSES, clauses)
    yield from _pictures(check, terrain)
    yield from listing("Conditions", check.conditions)
    yield from listing("Assumptions", check.assumptions)
    if check.positions:
        yield Heading(f"The budget toward each position in clear sky ({check.positions_edition})")
        risen = (p for p in check.positions if p.elevation_deg is not None)
        yield Table.of(_POSITIONS, (vars(p) | {"position": longitude_text(p.satellite_lon_deg)} for p in risen))
        hidden = ", ".join(longitude_text(p.satellite_lon_deg) for p in check.positions if p.elevation_deg is None)
        yield Text(hidden or "none", "Below the horizon, and never visible:", is_small=True)


def checks_report(checks: Sequence[SiteCheck], terrain: Terrain) -> Report:
    checks = sorted(checks, key=lambda check: urgency(check.verdict, check.margin_db))

    def opening() -> Iterator[Block]:
        yield tally("sites", (check.verdict for check in checks))
        rules = ", ".join(rule.recommendation for rule in checks[0].rules)
        yield Text(f"Checked against {rules}. A margin is the limit minus the level: negative fails.")
        columns = {"Site": "", "Verdict": "", "GHz": "g", "Deciding clause": "", "Margin (dB)": "+.2f"}
        rows = [
            (
                c.site_id,
                c.verdict,
                c.site.frequency_ghz,
                c.clause and f"{c.recommendation} {c.clause}",
                c.margin_db,
                *more,
            )
            for c in checks
            for more in [(c.arc.separation_deg, len(c.conditions))]
        ]
        yield Table(columns | {"From the arc (°)": ".2f", "Conditions": "d"}, rows)

    pages = [Page(check.site_id, check.verdict, partial(_page, check, terrain)) for check in checks]
    return Report("Check of fixed-service transmitters", opening, pages)
