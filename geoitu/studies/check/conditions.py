"""What a pass rests on."""

from collections.abc import Iterator

from geoitu.itu import f1249
from geoitu.options.check import CheckOptions
from geoitu.propagation.rays import Origin
from geoitu.propagation.shielding import TERRAIN
from geoitu.stations.site import Site
from geoitu.studies.check.exposure import Exposure
from geoitu.studies.clearance import skyward_clearance

_TREES = "A terrain model may include trees and buildings that do not stay: confirm the obstacle on site."
_UNMEASURED = "The terrain has no data at the obstacle, whose height is interpolated or assumed."


def _terrain_caution(site: Site, origin: Origin, ray_deg: tuple[float, float] | None) -> str:
    """Why the ground that shields this ray may not be there."""
    terrain, cautions = origin.terrain, [_TREES]
    if ray_deg:
        obstacle = skyward_clearance(origin, *ray_deg, site.frequency_ghz, [], f1249.STRONGEST_AIR)[0].obstacle
        if obstacle and not terrain.is_measured(obstacle.lon, obstacle.lat):
            cautions.append(_UNMEASURED)
    return " ".join(cautions)


def resting_conditions(exposure: Exposure, origin: Origin, options: CheckOptions) -> Iterator[str]:
    """The credits without which the site would fail."""
    site, limits, arc = exposure.beam.site, exposure.limits, exposure.arc
    if exposure.avoidance:
        yield from exposure.avoidance.conditions()
    if limits.arc and exposure.arc_rests_on_terrain:
        caution = _terrain_caution(site, origin, arc.ray_deg(int(arc.levels_dbw_mhz(limits.arc).argmax())))
        yield f"The pass of {limits.arc.name} rests on the terrain, which hides the arc there. {caution}"
    rain_db, credits = limits.positions.raised_db if limits.positions else 0.0, limits.credits
    for check, _, open_margin_db in exposure.positions:
        toward = f"The pass toward {check.satellite_lon_deg:g}° rests on"
        if check.shielded_by and open_margin_db < rain_db:
            how = f"which hides it by {check.diffraction_credit_db:.1f} dB ({limits.hiding_clause})"
            if credits:
                how = f"{check.diffraction_credit_db:.1f} dB of diffraction ({credits.diffraction_clause})"
            if check.shielded_by == TERRAIN:
                yield f"{toward} the terrain, {how}. {_terrain_caution(site, origin, check.ray_deg)}"
            else:
                yield f"{toward} {check.shielded_by}, {how}. It holds as long as the building stands."
        if (
            credits
            and check.gas_credit_db
            and check.margin_db is not None
            and check.margin_db - check.gas_credit_db < rain_db
        ):
            yield (
                f"{toward} {check.gas_credit_db:.1f} dB of gas credit, for {options.vapour_density_g_m3:g} g/m³"
                f" in the driest month ({credits.gas_clause})."
            )
