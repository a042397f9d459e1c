"""Where a terminal's beam points, and how far from it a site lies."""

import numpy as np

from geoitu._arrays import Numbers
from geoitu._jit import formula
from geoitu.itu import p526, p619
from geoitu.options.models import PointingOptions
from geoitu.stations.site import Site
from geoitu.stations.terminal import Terminal

# Two components of the unit vector along a terminal's beam: horizontally toward the site, and upward
Beam = tuple[Numbers, Numbers]

_NEAREST_CREST_M = 10.0
# The elevations at which a crest is tried, as shares of the one that passes nearest to the beam
_SHARES = np.linspace(0, 1, 25)
# A crest's diffraction loss, tabulated against the diffraction parameter ν
_NU = np.append(0, np.geomspace(0.1, 1000, 100))
_CREST_DB = np.array([p526.bullington_loss_db(nu, 0.0) for nu in _NU])


def terminal_toward(site: Site, terminal: Terminal, options: PointingOptions) -> Terminal:
    """The terminal as it is studied against this site.

    An earth station's interferer is a fixed transmitter. If that has no pointing, it is aimed at the station.
    """
    given = terminal.aimed, terminal.azimuth_deg, options.satellite_lon_deg, options.min_elevation_deg
    is_aimed = site.system == "earth-station" and all(value is None for value in given)
    return terminal.model_copy(update={"aimed": True}) if is_aimed else terminal


def satellite_pointing_deg(lon: Numbers, lat: Numbers, satellite_lon_deg: Numbers) -> tuple[Numbers, Numbers]:
    """Azimuth and apparent elevation of a terminal's beam."""
    look = p619.look_angles(lon=lon, lat=lat, altitude_km=0.0, satellite_lon_deg=satellite_lon_deg)
    return look.azimuth_deg, p619.apparent_elevation_deg(look.elevation_deg, 0.0)


def beam_components(aside_deg: Numbers, elevation_deg: Numbers) -> Beam:
    """The components of a beam whose azimuth is `aside_deg` from the direction of the site."""
    elevation_rad = np.radians(elevation_deg)
    return np.cos(elevation_rad) * np.cos(np.radians(aside_deg)), np.sin(elevation_rad)


@formula
def off_axis_cosine(toward: Numbers, up: Numbers, slope: Numbers) -> Numbers:
    """From a terminal's beam to where the signal leaves, or to the level direction where that is nearer."""
    return np.maximum((toward + up * slope) / np.sqrt(1.0 + slope * slope), toward)


def terminal_gain_dbi(
    terminal: Terminal, beam: Beam, slope: Numbers, *, is_3d: Numbers = False, tracks: Numbers = False
) -> Numbers:
    """A terminal's gain toward a signal that leaves at this slope.

    Unless `is_3d`, it is never less than toward the horizontal. A beam that `tracks` may also point anywhere higher.
    """
    slope = np.where(tracks, np.minimum(slope, best_slope(beam)), slope)
    cosine = np.where(is_3d, (beam[0] + beam[1] * slope) / np.hypot(1, slope), off_axis_cosine(*beam, slope))
    return terminal.off_axis_gain_dbi(np.degrees(np.arccos(np.clip(cosine, -1, 1))))


def best_slope(beam: Beam) -> Numbers:
    """The slope of the ray toward the site that passes nearest to the beam's axis."""
    return beam[1] / np.maximum(beam[0], 1e-3)


def crest_bonus_db(terminal: Terminal, beam: Beam, frequency_ghz: float, slack_deg: float = 0.0) -> Numbers:
    """The most gain that a crest can add, over that toward the horizontal, by lifting the path into the beam.

    The crest's diffraction loss is taken off; that is least when it stands close by. `slack_deg` widens the beam.
    """
    toward, up = (np.asarray(part)[..., None] for part in beam)
    angles_rad = np.arctan(np.maximum(best_slope((toward, up)), 0)) * _SHARES
    off_axis_deg = np.degrees(np.arccos(np.clip(off_axis_cosine(toward, up, np.tan(angles_rad)), -1, 1)))
    gains_dbi = terminal.off_axis_gain_dbi(np.maximum(off_axis_deg - slack_deg, 0))
    nu = p619.diffraction_nu(_NEAREST_CREST_M * np.tan(angles_rad), _NEAREST_CREST_M / 1000, frequency_ghz)
    net_dbi = gains_dbi - np.interp(nu, _NU, _CREST_DB)
    return np.maximum(net_dbi.max(axis=-1) - gains_dbi[..., 0], 0)
