"""The one link budget, from a terminal into a receiver."""

from typing import NamedTuple

from geoitu._arrays import Array, Numbers
from geoitu.itu import sf1719
from geoitu.options.shared import PathOptions
from geoitu.propagation.model import PathModel
from geoitu.propagation.sf1719 import Sf1719
from geoitu.stations.site import Receiver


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


def link_budget(
    receiver: Receiver,
    options: PathOptions,
    azimuths_deg: Array,
    *,
    power_dbw: Numbers,
    bandwidth_mhz: Numbers,
    heard_mhz: Numbers,
    terminal_gain_dbi: Numbers = 0.0,
    path_loss_db: Numbers = 0.0,
) -> LinkBudget:
    """For terminals at these azimuths from the receiver, which hears `heard_mhz` of their `bandwidth_mhz`."""
    return LinkBudget(
        power_dbw,
        terminal_gain_dbi,
        path_loss_db,
        options.extra_loss_db,
        receiver.antenna().gain_toward_dbi(azimuths_deg),
        sf1719.bandwidth_correction_db(bandwidth_mhz, heard_mhz),
        receiver.max_interference_dbw,
    )
