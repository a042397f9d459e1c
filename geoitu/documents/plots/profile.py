"""A ray over the ground."""

import numpy as np
from matplotlib.axes import Axes

from geoitu._arrays import Array, Numbers
from geoitu.documents import colours
from geoitu.documents.budget_table import headline
from geoitu.documents.plots.figure import legend_below
from geoitu.itu import p530
from geoitu.studies.clearance import Clearance
from geoitu.studies.explain import Explanation
from geoitu.studies.links.hop import Hop
from geoitu.studies.links.results import LinkCheck
from geoitu.studies.links.study import altitudes_m, ray_m


def _ends_at_antenna(fresnel_m: Array) -> bool:
    """Whether a path is a link. Its Fresnel zone closes at the far end, while that of a ray to space keeps growing."""
    return bool(fresnel_m[-1] == 0)


def _shown_points(ray: Clearance) -> int:
    """How many of a profile's points to draw: all of a link, or a ray until it has left the ground and its obstacle."""
    distances_km, ground_m, ray_m, fresnel_m = ray.profile
    if _ends_at_antenna(fresnel_m):
        return len(distances_km)
    lowest_m, highest_m = np.nanmin(ground_m), np.nanmax(ground_m)
    well_above_m = highest_m + 0.3 * (highest_m - lowest_m) + 30
    well_below_m = lowest_m - 200
    is_near_ground = (well_below_m < ray_m) & (ray_m < well_above_m) & ~np.isnan(ground_m)
    end_km = distances_km[is_near_ground].max(initial=0.1)
    if ray.obstacle is not None:
        end_km = max(end_km, ray.obstacle.distance_km)
    return int(np.searchsorted(distances_km, 1.15 * end_km)) + 1


def draw_path(
    axes: Axes, distances_km: Array, ground_m: Array, ray_m: Array, fresnel_m: Array, clutter_m: Numbers = 0.0
) -> None:
    """Draw the ground, and a ray with its Fresnel zone and masts. Add any marks, then call `finish`."""
    low_m = min(np.nanmin(ground_m), (ray_m - fresnel_m).min())
    high_m = max(np.nanmax(ground_m + clutter_m), (ray_m + fresnel_m).max())
    border_m = 0.08 * (high_m - low_m)
    low_m = low_m - border_m - 2
    high_m = high_m + border_m + 2
    if np.any(clutter_m):
        axes.fill_between(
            distances_km, ground_m, ground_m + clutter_m, fc=colours.GREEN, lw=0, label="Trees and buildings"
        )
    axes.fill_between(distances_km, low_m, ground_m, fc=colours.GROUND, ec=colours.GROUND_EDGE, lw=0.6, label="Ground")
    unknown = np.isnan(ground_m)
    if unknown.any():
        axes.fill_between(
            distances_km,
            low_m,
            high_m,
            where=unknown,
            fc="none",
            ec="0.7",
            hatch="//",
            lw=0,
            label="Unknown ground",
        )
    zone = (distances_km, ray_m - fresnel_m, ray_m + fresnel_m)
    axes.fill_between(*zone, color=colours.BLUE, alpha=0.25, lw=0, label="First Fresnel zone")
    axes.plot(distances_km, ray_m, color=colours.BLUE, lw=1, label="Ray")
    ends_with_mast = (0, -1) if _ends_at_antenna(fresnel_m) else (0,)
    for end in ends_with_mast:
        axes.plot([distances_km[end]] * 2, [ground_m[end], ray_m[end]], color="black", lw=2)
    axes.set(xlabel="Distance (km)", ylabel="Height above sea level (m)", ylim=(low_m, high_m))
    axes.margins(x=0.01)


def finish(axes: Axes, title: str) -> None:
    """Add the title and the legend."""
    axes.set_title(title)
    width_in = axes.bbox.width / axes.figure.dpi
    legend_below(axes, columns=3 if width_in > 5 else 2)


def draw_explanation(axes: Axes, explanation: Explanation) -> None:
    """Draw the path from a receiver to a terminal, with the verdict as its title."""
    path = explanation.profile
    draw_path(axes, path.distance_km, path.ground_m, path.ray_m, path.fresnel_m, path.clutter_m)
    axes.set_xlabel("Distance from the receiver to the terminal (km)")
    finish(axes, headline(explanation))


def draw_profile(axes: Axes, ray: Clearance) -> None:
    """Draw a ray over the ground, and mark its worst obstacle."""
    shown = _shown_points(ray)
    draw_path(axes, *(values[:shown] for values in ray.profile))
    title = f"{ray.outcome.capitalize()}: azimuth {ray.azimuth_deg:.1f}°, elevation {ray.elevation_deg:.2f}°"
    # Below the horizon it is the Earth that blocks the ray, and not an obstacle.
    if not ray.below_horizon:
        if worst := ray.obstacle:
            side = "above" if worst.clearance_m < 0 else "below"
            label = f"Worst obstacle: {abs(worst.clearance_m):.1f} m {side} the ray at {worst.distance_km:.2f} km"
            axes.plot(worst.distance_km, worst.ground_m, "v", color=colours.VERMILION, mec="black", label=label)
        if ray.diffraction_loss_db:
            title += f", {ray.diffraction_loss_db:.1f} dB of diffraction"
    finish(axes, title)


def draw_link(axes: Axes, link: LinkCheck, hop: Hop) -> None:
    """Draw a link's ray and Fresnel zone at the median k, its ray at k_e, and its worst point (P.530 §2.2.2)."""
    median_test, low_k_test = link.tests
    distances_km = hop.distances_km
    antennas_m = altitudes_m(hop)
    clutter_m = hop.over_ground_m()
    fresnel_m = np.asarray(p530.fresnel_radius_m(distances_km, hop.length_km - distances_km, link.site.frequency_ghz))
    median_ray_m = ray_m(hop, distances_km, antennas_m, median_test.k)
    low_k_ray_m = ray_m(hop, distances_km, antennas_m, low_k_test.k)
    draw_path(axes, distances_km, hop.ground_m, median_ray_m, fresnel_m, clutter_m)
    axes.plot(distances_km, low_k_ray_m, "--", color=colours.BLUE, lw=0.8, label=f"Ray at k = {low_k_test.k:.2f}")
    if median_test.distance_km is not None:
        top_m = np.interp(median_test.distance_km, distances_km, hop.ground_m + clutter_m)
        axes.plot(median_test.distance_km, top_m, "v", color=colours.VERMILION, mec="black", label="Worst point")
    finish(axes, f"{link.verdict.capitalize()}: {link.distance_km:.2f} km at {link.site.frequency_ghz:g} GHz")
