"""An earth station that is to be coordinated: what it sends, and what it receives."""

from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

from geoitu.stations.earth_receiver import EarthReceiver, Radiator, receiver_of, understand_earth_receiver
from geoitu.stations.earth_station import STATION_COLUMNS, EarthStation, terminal_of, understand_station
from geoitu.stations.roles import Role
from geoitu.stations.site import Site
from geoitu.stations.sky import POINTING, Pointed
from geoitu.stations.terminal import Terminal
from geoitu.stations.validation import Cells, Fault, as_word


class Applicant(NamedTuple):
    """A station, and each of its two directions. One in which it does not work is None."""

    site: Pointed
    sender: EarthStation | None
    receiver: EarthReceiver | None


def _understand(cells: Cells, default: Terminal | None, pointing: Mapping[str, Any]) -> Site | list[Fault]:
    """Make a station from a row, or list the faults of both its sending and its receiving side."""
    if cells.keys().isdisjoint(POINTING):
        cells = cells | {name: value for name, value in pointing.items() if value is not None}
    if as_word("role", str(cells.get("role"))) == "rx":
        return understand_earth_receiver(cells)
    station = understand_station(cells, default)
    if not isinstance(station, EarthStation):
        return station
    faults = list(station.hidden_satellite())
    if station.receive_frequency_ghz is None:
        given = [name for name in ("receive_bandwidth_mhz", "receive_gain_dbi", "noise_temperature_k") if name in cells]
        if given:
            faults.append(("receive_frequency_ghz", f"is missing, though {given[0]} is given"))
    elif isinstance(receiver_or_faults := receiver_of(station), list):
        faults = receiver_or_faults
    return faults or station


def applicant_role(default: Terminal | None, pointing: Mapping[str, Any]) -> Role[Pointed]:
    """How to read stations to be coordinated. `pointing` fills a row that has none. The role "rx" only receives."""
    return Role("stations", Pointed, partial(_understand, default=default, pointing=pointing), columns=STATION_COLUMNS)


def sender_role(default: Terminal | None, pointing: Mapping[str, Any]) -> Role[EarthStation]:
    """As `applicant_role`, but it keeps only the stations that transmit."""
    return Role("transmitting stations", EarthStation, applicant_role(default, pointing).make, columns=STATION_COLUMNS)


def applicant_of(site: Pointed) -> Applicant:
    """Split a station that was read by `applicant_role` into its sending and its receiving side."""
    if not isinstance(site, EarthStation):
        return Applicant(site, None, site if isinstance(site, EarthReceiver) else None)
    receiver = receiver_of(site) if site.receive_frequency_ghz else None
    return Applicant(site, site, receiver if isinstance(receiver, EarthReceiver) else None)


def radiator_of(station: EarthStation, limit_dbw: float = -30.0) -> Radiator:
    """Recast a transmitting station as a receiver, so that a zone's sweep finds the ground that it reaches.

    `limit_dbw` is the power at the contour, into an isotropic antenna and in 1 MHz.
    """
    antenna = terminal_of(station)
    cells: Cells = {name: getattr(station, name) for name in Pointed.model_fields}
    cells.update(
        system="earth-station",
        gain_dbi=antenna.gain_dbi,
        sending=antenna,
        bandwidth_mhz=1.0,
        widest_bandwidth_mhz=station.occupied_mhz,
        max_interference_dbw=limit_dbw,
        max_short_term_dbw=None,
    )
    return Radiator.model_construct(**cells)
