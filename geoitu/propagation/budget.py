"""The one link budget, from a terminal into a receiver."""

from typing import NamedTuple

import numpy as np

from geoitu._arrays import Array, Numbers
from geoitu.itu import sf1719
from geoitu.itu.antennas import wrapped_deg
from geoitu.options.shared import PathOptions
from geoitu.propagation.model import PathModel
from geoitu.propagation.sf1719 import Sf1719
from geoitu.stations.site import Receiver

_LIKELY_TILTS_DEG = (-30.0, 30.0)


class LinkBudget(NamedTuple):
    """The terms broadcast against each other."""

    power_dbw: Numbers
    terminal_gain_dbi: Numbers
    path_loss_db: Numbers
    extra_loss_db: float
    receiver_gain_dbi: Numbers
    bandwidth_correction_db: Numbers
    limit_dbw: float

    @property
    def interference_dbw(self) -> Numbers:
        return sf1719.interference_dbw(
            power_dbw=self.power_dbw,
            terminal_gain_dbi=self.terminal_gain_dbi,
            path_loss_db=self.path_loss_db,
            receiver_gain_dbi=self.receiver_gain_dbi,
            bandwidth_correction_db=self.bandwidth_correction_db,
            feeder_loss_db=self.extra_loss_db,
        )

    @property
    def excess_db(self) -> Numbers:
        """How far the interference is over the limit. With no path loss, it is the loss that the limit needs."""
        return self.interference_dbw - self.limit_dbw


def path_model(receiver: Receiver, options: PathOptions) -> PathModel:
    return Sf1719(options, receiver.frequency_ghz)


def tilts_deg(receiver: Receiver) -> tuple[float, float]:
    """The range within which its tilt lies."""
    return _LIKELY_TILTS_DEG if receiver.elevation_deg is None else (receiver.elevation_deg, receiver.elevation_deg)


def receiver_gain_dbi(receiver: Receiver, azimuths_deg: Array, slopes: Numbers | None = None) -> Numbers:
    """By azimuth alone, as in SF.1719; but for a signal that arrives at `slopes`, never less than at the true angle."""
    antenna = receiver.envelope()
    gain_dbi = antenna.gain_toward_dbi(azimuths_deg)
    if slopes is None or receiver.is_all_round:
        return gain_dbi
    return np.maximum(
        gain_dbi, antenna.tilted_gain_dbi(azimuths_deg, np.degrees(np.arctan(slopes)), tilts_deg(receiver))
    )


def most_receiver_gain_dbi(receiver: Receiver, azimuths_deg: Array, steepest: Numbers = np.inf) -> Numbers:
    """The most that `receiver_gain_dbi` gives for a slope up to `steepest`, uphill or down."""
    antenna = receiver.envelope()
    if receiver.is_all_round or receiver.azimuth_deg is None:
        return antenna.gain_toward_dbi(azimuths_deg)
    # Tilting both the beam and the signal by one angle narrows the azimuth between them by up to its cosine.
    cosine = np.maximum(np.cos(np.radians(tilts_deg(receiver)[1])), 1 / np.hypot(1, steepest))
    aside_deg = wrapped_deg(azimuths_deg - receiver.azimuth_deg)
    nearest_deg = np.where(
        np.abs(aside_deg) < 90, np.degrees(np.arcsin(cosine * np.sin(np.radians(aside_deg)))), aside_deg
    )
    return np.maximum(*(antenna.gain_toward_dbi(receiver.azimuth_deg + angle) for angle in (aside_deg, nearest_deg)))


def link_budget(
    receiver: Receiver,
    options: PathOptions,
    *,
    receiver_gain_dbi: Numbers,
    power_dbw: Numbers,
    bandwidth_mhz: Numbers,
    heard_mhz: Numbers,
    terminal_gain_dbi: Numbers = 0.0,
    path_loss_db: Numbers = 0.0,
) -> LinkBudget:
    """The receiver hears `heard_mhz` of each terminal's `bandwidth_mhz`."""
    return LinkBudget(
        power_dbw,
        terminal_gain_dbi,
        path_loss_db,
        options.extra_loss_db,
        receiver_gain_dbi,
        sf1719.bandwidth_correction_db(bandwidth_mhz, heard_mhz),
        receiver.max_interference_dbw,
    )
