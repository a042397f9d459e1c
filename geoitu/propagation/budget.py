"""The one link budget, from a terminal into a receiver."""

from pkgutil import resolve_name
from typing import NamedTuple

from geoitu._arrays import Numbers
from geoitu.itu import sf1719
from geoitu.itu.editions import editions_of
from geoitu.options.models import AirOptions, ModelOptions
from geoitu.options.shared import PathOptions
from geoitu.propagation.model import PathModel
from geoitu.stations.site import Receiver
from geoitu.terrain.cover import Cover
from geoitu.terrain.model import Terrain

# What a study may apply with any path model: the budget itself, antenna patterns, and rays to the sky
_RECOMMENDATIONS = ("SF.1719", "P.526", "P.676", "F.699", "F.1245", "F.1336", "S.465", "P.619", "P.835")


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


def short_term_limit_dbw(receiver: Receiver, options: ModelOptions) -> float:
    given_dbw = receiver.max_short_term_dbw
    return receiver.max_interference_dbw + options.short_term_db if given_dbw is None else given_dbw


def model_class(options: AirOptions) -> type[PathModel]:
    """The chosen model's implementation. It is imported only now, so that a study loads no other model's kernels."""
    implementation: type[PathModel] = resolve_name(options.model_description.implementation)
    return implementation


def path_model(receiver: Receiver, options: ModelOptions, terrain: Terrain, cover: Cover) -> PathModel:
    return model_class(options).for_receiver(receiver, options, terrain, cover)


def editions(options: AirOptions) -> dict[str, str]:
    """The edition of each Recommendation that a study with these options applies."""
    return editions_of(*_RECOMMENDATIONS, *options.model_description.recommendations)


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
