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


def _shown_points(ray: Clearance) -> int:
    """Enough to show the obstacle, and the ray until it is well above the ground or the ground ends."""
    distances_km, ground_m, ray_m, fresnel_m = ray.profile
    if fresnel_m[-1] == 0:  # a link: both ends matter
        return len(distances_km)
    top_m = np.nanmax(ground_m)
    low = (ray_m < top_m + 0.3 * (top_m - np.nanmin(ground_m)) + 30) & ~np.isnan(ground_m)
    end_km = 1.15 * distances_km[low & (ray_m > np.nanmin(ground_m) - 200)].max(initial=0.1)
    if ray.obstacle is not None:
        end_km = max(end_km, 1.15 * ray.obstacle.distance_km)
    return int(np.searchsorted(distances_km, end_km)) + 1


def draw_path(
    axes: Axes, distances_km: Array, ground_m: Array, ray_m: Array, fresnel_m: Array, clutter_m: Numbers = 0.0
) -> None:
    """The ground, and a ray with its masts. Add any marks, then call `finish`."""
    low_m = min(np.nanmin(ground_m), (ray_m - fresnel_m).min())
    high_m = max(np.nanmax(ground_m + clutter_m), (ray_m + fresnel_m).max())
    low_m, high_m = low_m - 0.08 * (high_m - low_m) - 2, high_m + 0.08 * (high_m - low_m) + 2
    if np.any(clutter_m):
        axes.fill_between(
            distances_km, ground_m, ground_m + clutter_m, fc=colours.GREEN, lw=0, label="Trees and buildings"
        )
    axes.fill_between(distances_km, low_m, ground_m, fc=colours.GROUND, ec=colours.GROUND_EDGE, lw=0.6, label="Ground")
    if (unknown := np.isnan(ground_m)).any():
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
    for end in (0, -1) if fresnel_m[-1] == 0 else (0,):
        axes.plot([distances_km[end]] * 2, [ground_m[end], ray_m[end]], color="black", lw=2)
    axes.set(xlabel="Distance (km)", ylabel="Height above sea level (m)", ylim=(low_m, high_m))
    axes.margins(x=0.01)


def finish(axes: Axes, title: str) -> None:
    axes.set_title(title)
    legend_below(axes, 3 if axes.bbox.width > 5 * axes.figure.dpi else 2)


def draw_explanation(axes: Axes, found: Explanation) -> None:
    path = found.profile
    draw_path(axes, path.distance_km, path.ground_m, path.ray_m, path.fresnel_m, path.clutter_m)
    axes.set_xlabel("Distance from the receiver to the terminal (km)")
    finish(axes, headline(found))


def draw_profile(axes: Axes, ray: Clearance) -> None:
    draw_path(axes, *(values[: _shown_points(ray)] for values in ray.profile))
    if (worst := ray.obstacle) is not None and not ray.below_horizon:
        side = "above" if worst.clearance_m < 0 else "below"
        label = f"Worst obstacle: {abs(worst.clearance_m):.1f} m {side} the ray at {worst.distance_km:.2f} km"
        axes.plot(worst.distance_km, worst.ground_m, "v", color=colours.VERMILION, mec="black", label=label)
    loss = (
        f", {ray.diffraction_loss_db:.1f} dB of diffraction"
        if ray.diffraction_loss_db and not ray.below_horizon
        else ""
    )
    finish(
        axes, f"{ray.outcome.capitalize()}: azimuth {ray.azimuth_deg:.1f}°, elevation {ray.elevation_deg:.2f}°{loss}"
    )


def draw_link(axes: Axes, link: LinkCheck, hop: Hop) -> None:
    """The ray at the median k with its Fresnel zone, and the one at k_e."""
    (median, low), km, ends_m = link.tests, hop.distances_km, altitudes_m(hop)
    radii_m = np.asarray(p530.fresnel_radius_m(km, hop.length_km - km, link.site.frequency_ghz))
    draw_path(axes, km, hop.ground_m, ray_m(hop, km, ends_m, median.k), radii_m, hop.over_ground_m())
    axes.plot(km, ray_m(hop, km, ends_m, low.k), "--", color=colours.BLUE, lw=0.8, label=f"Ray at k = {low.k:.2f}")
    if median.distance_km is not None:
        top_m = np.interp(median.distance_km, km, hop.ground_m + hop.over_ground_m())
        axes.plot(median.distance_km, top_m, "v", color=colours.VERMILION, mec="black", label="Worst point")
    finish(axes, f"{link.verdict.capitalize()}: {link.distance_km:.2f} km at {link.site.frequency_ghz:g} GHz")
