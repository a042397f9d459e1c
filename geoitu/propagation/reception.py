"""A site's gain toward where a signal arrives."""

from collections.abc import Iterator
from copy import copy
from functools import cached_property

import numpy as np

from geoitu._arrays import Array, Numbers
from geoitu.itu.antennas import wrapped_deg
from geoitu.options.models import AirOptions
from geoitu.propagation.aim import aim_of
from geoitu.propagation.rays import Origin
from geoitu.propagation.skyline import Skyline, skyline_of
from geoitu.stations.assumed import of_tracking
from geoitu.stations.assumption import Assumption, Assumptions
from geoitu.stations.earth_receiver import EarthReceiver, Radiator
from geoitu.stations.site import Equipped
from geoitu.stations.sky import Sky

# The range of a beam's tilt where the register gives none: for any antenna, and for a sector or omni in 3d
_LIKELY_TILTS_DEG = (-30.0, 30.0)
_HUB_TILTS_DEG = (-10.0, 10.0)
# Troposcatter matters only to a site with a low horizon.
_LOW_SLOPES = np.array([[-0.01], [0.02], [0.1]])


class Reception:
    """The gain of a fixed-service antenna toward an arriving signal.

    It is the gain by azimuth alone, as in SF.1719, or that at the true off-axis angle where this is more.
    With `discrimination` set to 3d, it is always that at the true angle.
    """

    # The slope above which a signal's elevation counts. A gentler one changes the gain by under 0.05 dB.
    steep = 0.05

    def __init__(self, site: Equipped, origin: Origin, options: AirOptions) -> None:
        self._site = site
        self._antenna = site.envelope()
        self.is_3d = options.discrimination == "3d"
        self.tilts_deg = _LIKELY_TILTS_DEG if site.elevation_deg is None else (site.elevation_deg,) * 2
        self._assumed: Assumptions = ()
        if self.is_3d and site.elevation_deg is None:
            if site.pattern in ("sector", "omni"):
                self.tilts_deg = _HUB_TILTS_DEG
                reason = "Not given, so the worst counts."
                self._assumed = (Assumption("elevation_deg", "-10 to 10", reason, is_own=True),)
            else:
                aim = aim_of(site, origin)
                self.tilts_deg = aim.possible_deg
                self._assumed = aim.assumptions

    def gain_dbi(self, azimuths_deg: Array, slopes: Numbers | None = None) -> Numbers:
        """The gain toward signals that arrive at these azimuths and slopes. With no `slopes`, by azimuth alone."""
        if slopes is None or (self._site.is_all_round and not self.is_3d):
            return self._antenna.gain_toward_dbi(azimuths_deg)
        elevations_deg = np.degrees(np.arctan(slopes))
        if self._site.is_all_round:
            nearest_tilts_deg = np.clip(elevations_deg, *self.tilts_deg)
            return self._antenna.gain_toward_dbi(azimuths_deg, elevations_deg - nearest_tilts_deg)
        true_dbi = self._antenna.tilted_gain_dbi(azimuths_deg, elevations_deg, self.tilts_deg)
        return true_dbi if self.is_3d else np.maximum(true_dbi, self._antenna.gain_toward_dbi(azimuths_deg))

    def open_gain_dbi(self, azimuths_deg: Array, slopes: Numbers) -> Numbers:
        """The gain to assume on a path over unknown ground, where the slope of arrival is in doubt."""
        return self.most_gain_dbi(azimuths_deg) if self.is_3d else self.gain_dbi(azimuths_deg, slopes)

    def least_gain_dbi(self, azimuths_deg: Array) -> Numbers:
        """The least gain toward a low horizon, from where troposcatter arrives."""
        return np.min(self.gain_dbi(azimuths_deg, _LOW_SLOPES), axis=0) if self.is_3d else self.gain_dbi(azimuths_deg)

    @property
    def is_tilted(self) -> bool:
        """Whether a steep signal may get more gain than its azimuth gives."""
        return not self._site.is_all_round and max(map(abs, self.tilts_deg)) >= 3

    def most_gain_dbi(self, azimuths_deg: Array, steepest: Numbers = np.inf) -> Numbers:
        """The most that `gain_dbi` gives for a slope up to `steepest`, uphill or down."""
        antenna = self._antenna
        boresight_deg = self._site.azimuth_deg
        if self._site.is_all_round or boresight_deg is None:
            return antenna.gain_toward_dbi(azimuths_deg)
        # Tilting both the beam and the signal by one angle narrows the azimuth between them by up to its cosine.
        cosine = np.maximum(np.cos(np.radians(max(map(abs, self.tilts_deg)))), 1 / np.hypot(1, steepest))
        aside_deg = wrapped_deg(azimuths_deg - boresight_deg)
        nearest_deg = np.where(
            np.abs(aside_deg) < 90, np.degrees(np.arcsin(cosine * np.sin(np.radians(aside_deg)))), aside_deg
        )
        return np.maximum(*(antenna.gain_toward_dbi(boresight_deg + angle) for angle in (aside_deg, nearest_deg)))

    def assumptions(self) -> Iterator[Assumption]:
        yield from self._assumed
        if not self._site.is_all_round and not self.is_3d:
            reason = "The receiver's gain is that by azimuth alone, or at the true angle where that gives more."
            yield Assumption("discrimination", "azimuth", reason)


class EarthReception(Reception):
    """The gain of an earth station toward an arriving signal.

    It is the gain toward the real horizon, or that at the true off-axis angle where this is more. In 3d, it is always
    that at the true angle. A station that transmits takes the horizontal in place of its horizon, as a terminal does.
    """

    # Every slope counts.
    steep = -1.0

    def __init__(self, site: EarthReceiver, origin: Origin, options: AirOptions) -> None:
        self.sky = site.sky()
        self.dish = site.dish()
        self.is_3d = options.discrimination == "3d"
        self._origin = origin
        self._transmits = isinstance(site, Radiator)

    @cached_property
    def skyline(self) -> Skyline:
        return skyline_of(self._origin)

    def within(self, sky: Sky) -> "EarthReception":
        """A copy whose beam keeps to another part of the sky."""
        other = copy(self)
        other.sky = sky
        return other

    def toward_dbi(self, azimuths_deg: Numbers, elevations_deg: Numbers, *, or_lower: bool = False) -> Numbers:
        """The dish's gain toward a direction. With `or_lower`, an upper bound for any elevation from 0° up to it."""
        if self.sky is None:
            return np.full(np.broadcast(azimuths_deg, elevations_deg).shape, self.dish.horizon_gain_dbi)
        angle_deg = self.sky.least_angle_deg if or_lower else self.sky.angle_deg
        return self.dish.off_axis_gain_dbi(angle_deg(azimuths_deg, elevations_deg))

    def gain_dbi(self, azimuths_deg: Array, slopes: Numbers | None = None) -> Numbers:
        true_dbi = -np.inf if slopes is None else self.toward_dbi(azimuths_deg, np.degrees(np.arctan(slopes)))
        if self.is_3d and slopes is not None:
            return true_dbi
        horizon_deg = 0.0 if self._transmits else self.skyline.at(azimuths_deg)
        return np.maximum(true_dbi, self.toward_dbi(azimuths_deg, horizon_deg))

    def open_gain_dbi(self, azimuths_deg: Array, slopes: Numbers) -> Numbers:
        return self.most_gain_dbi(azimuths_deg, slopes)

    @property
    def is_tilted(self) -> bool:
        return self.sky is not None

    def most_gain_dbi(self, azimuths_deg: Array, steepest: Numbers = np.inf) -> Numbers:
        highest_deg = np.maximum(self.skyline.at(azimuths_deg, is_highest=True), np.degrees(np.arctan(steepest)))
        return self.toward_dbi(azimuths_deg, highest_deg, or_lower=True)

    def assumptions(self) -> Iterator[Assumption]:
        if self.sky and self.sky.tracks:
            yield of_tracking(self.sky.lowest_deg)
        if self.sky and not self.is_3d:
            toward = "the level" if self._transmits else "its horizon"
            reason = f"The earth station's gain is that toward {toward}, or at the true angle where that gives more."
            yield Assumption("discrimination", "azimuth", reason)


def reception_of(site: Equipped, origin: Origin, options: AirOptions) -> Reception:
    if isinstance(site, EarthReceiver):
        return EarthReception(site, origin, options)
    return Reception(site, origin, options)
