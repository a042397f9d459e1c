"""What a pass rests on."""

from collections.abc import Iterator

from geoitu.itu import f1249
from geoitu.options.check import CheckOptions
from geoitu.propagation.rays import Origin
from geoitu.propagation.shielding import TERRAIN
from geoitu.rules.rule import Limits
from geoitu.stations.site import Site
from geoitu.studies.check.exposure import Exposure
from geoitu.studies.check.positions import Position
from geoitu.studies.clearance import skyward_clearance

_TREES = "A terrain model may include trees and buildings that do not stay: confirm the obstacle on site."
_UNMEASURED = "The terrain has no data at the obstacle, whose height is interpolated or assumed."


def _terrain_caution(site: Site, origin: Origin, ray_deg: tuple[float, float] | None) -> str:
    """Why the ground that shields this ray may not be there."""
    if ray_deg:
        clearance, _ = skyward_clearance(origin, *ray_deg, site.frequency_ghz, [], f1249.STRONGEST_AIR)
        obstacle = clearance.obstacle
        if obstacle and not origin.terrain.is_measured(obstacle.lon, obstacle.lat):
            return f"{_TREES} {_UNMEASURED}"
    return _TREES


def _position_conditions(
    position: Position, site: Site, limits: Limits, origin: Origin, options: CheckOptions
) -> Iterator[str]:
    """A sentence for the shielding, and one for the gas credit, if the pass toward this satellite needs it."""
    check, credits = position.check, limits.credits
    rests_on = f"The pass toward {check.satellite_lon_deg:g}° rests on"
    if check.shielded_by and position.open_margin_db < limits.raised_toward_positions_db:
        if credits:
            how = f"{check.diffraction_credit_db:.1f} dB of diffraction ({credits.diffraction_clause})"
        else:
            how = f"which hides it by {check.diffraction_credit_db:.1f} dB ({limits.hiding_clause})"
        if check.shielded_by == TERRAIN:
            yield f"{rests_on} the terrain, {how}. {_terrain_caution(site, origin, check.ray_deg)}"
        else:
            yield f"{rests_on} {check.shielded_by}, {how}. It holds as long as the building stands."
    if credits and check.gas_credit_db and check.margin_db is not None:
        margin_without_gas_db = check.margin_db - check.gas_credit_db
        if margin_without_gas_db < limits.raised_toward_positions_db:
            yield (
                f"{rests_on} {check.gas_credit_db:.1f} dB of gas credit, for {options.vapour_density_g_m3:g} g/m³"
                f" in the driest month ({credits.gas_clause})."
            )


def resting_conditions(exposure: Exposure, origin: Origin, options: CheckOptions) -> Iterator[str]:
    """A sentence for each credit or allowance without which a passing site would fail."""
    site, limits, arc = exposure.beam.site, exposure.limits, exposure.arc
    if exposure.avoidance:
        yield from exposure.avoidance.conditions()
    if limits.arc and exposure.arc_rests_on_terrain:
        strongest = int(arc.levels_dbw_mhz(limits.arc).argmax())
        caution = _terrain_caution(site, origin, arc.ray_deg(strongest))
        yield f"The pass of {limits.arc.name} rests on the terrain, which hides the arc there. {caution}"
    for position in exposure.positions:
        yield from _position_conditions(position, site, limits, origin, options)
