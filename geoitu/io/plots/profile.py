"""A ray over the ground."""

import numpy as np
from matplotlib.axes import Axes

from geoitu.io import colours
from geoitu.studies.clearance import Clearance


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


def draw_profile(axes: Axes, ray: Clearance) -> None:
    distances_km, ground_m, ray_m, fresnel_m = (values[: _shown_points(ray)] for values in ray.profile)
    low_m, high_m = min(np.nanmin(ground_m), ray_m.min()), max(np.nanmax(ground_m), (ray_m + fresnel_m).max())
    low_m, high_m = low_m - 0.08 * (high_m - low_m) - 2, high_m + 0.08 * (high_m - low_m) + 2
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
    axes.plot([0, 0], [ground_m[0], ray_m[0]], color="black", lw=2)
    if (worst := ray.obstacle) is not None:
        side = "above" if worst.clearance_m < 0 else "below"
        label = f"Worst obstacle: {abs(worst.clearance_m):.1f} m {side} the ray at {worst.distance_km:.2f} km"
        axes.plot(worst.distance_km, worst.ground_m, "v", color=colours.VERMILION, mec="black", label=label)
    loss = f", {ray.diffraction_loss_db:.1f} dB of diffraction" if ray.diffraction_loss_db else ""
    axes.set(
        title=f"{ray.status.capitalize()}: azimuth {ray.azimuth_deg:.1f}°, elevation {ray.elevation_deg:.2f}°{loss}",
        xlabel="Distance (km)",
        ylabel="Height above sea level (m)",
        ylim=(low_m, high_m),
    )
    axes.margins(x=0.01)
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.16), ncols=3, frameon=False)
