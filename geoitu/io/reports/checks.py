"""The report of `check`."""

from collections.abc import Iterator, Sequence
from functools import partial

from geoitu.io import colours
from geoitu.io.plots.maps import draw_site_map
from geoitu.io.plots.profile import draw_link, draw_profile
from geoitu.io.plots.skyline import draw_skyline, longitude_text
from geoitu.io.reports.document import Block, Heading, Page, Report, Table, Text, listing, tally
from geoitu.io.reports.pictures import picture
from geoitu.options.links import LinkOptions
from geoitu.propagation.rays import LONGEST_LINK_KM
from geoitu.stations.obstacle import Buildings
from geoitu.stations.site import Site
from geoitu.studies.check.results import SiteCheck
from geoitu.studies.check.study import site_views
from geoitu.studies.links.hop import Hop, Linking, length_km
from geoitu.studies.links.study import check_link
from geoitu.studies.rows import urgency
from geoitu.terrain.cover import Cover
from geoitu.terrain.model import Terrain

_POSITIONS = {"Position": "", "Elevation (°)": ".2f", "Separation (°)": ".2f", "Level, dB(W/MHz)": ".1f"}
_POSITIONS |= {"Gas credit (dB)": ".1f", "Diffraction credit (dB)": ".1f", "Limit": ".1f", "Margin (dB)": "+.2f"}
_POSITIONS |= {"Shielded by": ""}


def described(site: Site) -> Text:
    place = f"{site.lat:.5f}, {site.lon:.5f}; {site.antenna_height_m:g} m above ground; {site.frequency_ghz:g} GHz"
    values = {
        "{:g} MHz wide": site.bandwidth_mhz,
        "{:.1f} dBi": site.gain_dbi,
        "azimuth {:.2f}°": site.azimuth_deg,
        "{:.1f} dBW on axis": site.eirp_dbw,
        "{:.1f} dB(W/MHz) on axis": site.eirp_density_dbw_mhz,
        "{:g} dB of power control": site.atpc_range_db,
    }
    return Text("; ".join([place, *(form.format(value) for form, value in values.items() if value is not None)]) + ".")


def _pictures(check: SiteCheck, terrain: Terrain) -> Iterator[Block]:
    site, (horizon, ray) = check.site, site_views(check, terrain)
    marks = [(ray.obstacle.lon, ray.obstacle.lat)] if ray and ray.obstacle and ray.status != "clear" else []
    own_map = partial(draw_site_map, site=site, terrain=terrain, colour=colours.VERDICTS[check.verdict], marks=marks)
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


def _page(check: SiteCheck, terrain: Terrain) -> Iterator[Block]:
    if check.clause:
        margin = "" if check.margin_db is None else f", with a margin of {check.margin_db:+.2f} dB"
        yield Text(f"{check.recommendation} {check.clause}{margin}.", "Decided by")
    if check.reason:
        yield Text(check.reason)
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
    rows: list[tuple[object, ...]] = []
    for rule in (rule for rule in check.rules if rule.verdict != "not_applicable"):
        rows += [
            (rule.recommendation, rule.verdict if own.margin_db < 0 else "pass", *vars(own).values())
            for own in rule.clauses
        ]
        rows += [] if rule.clauses else [(rule.recommendation, rule.verdict, rule.clause, *[None] * 4)]
    if rows:
        columns = {
            "Rule": "",
            "Verdict": "",
            "Clause": "",
            "Level": ".2f",
            "Limit": ".2f",
            "Unit": "",
            "Margin (dB)": "+.2f",
        }
        yield Table(columns, rows)
    yield from _pictures(check, terrain)
    yield from listing("Conditions", check.conditions)
    yield from listing("Assumptions", check.assumptions)
    if check.positions:
        yield Heading(f"The budget toward each position in clear sky ({check.positions_edition})")
        rows = [
            (
                longitude_text(p.satellite_lon_deg),
                p.elevation_deg,
                p.separation_deg,
                p.eirp_density_dbw_mhz,
                *credits,
                p.shielded_by,
            )
            for p in check.positions
            if p.elevation_deg is not None
            for credits in [(p.gas_credit_db, p.diffraction_credit_db, p.limit_dbw_mhz, p.margin_db)]
        ]
        yield Table(_POSITIONS, rows)
        hidden = ", ".join(longitude_text(p.satellite_lon_deg) for p in check.positions if p.elevation_deg is None)
        yield Text(hidden or "none", "Never visible:", is_small=True)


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
