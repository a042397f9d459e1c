"""A receiving earth station, as a site that can be protected."""

import math
from collections.abc import Iterator

from pydantic import Field, ValidationError

from geoitu.itu import appendix7, sf1719
from geoitu.stations.assumption import Assumption
from geoitu.stations.dish import antenna_of, envelope_name, of_envelope
from geoitu.stations.earth_station import RECEIVE_COLUMNS, Application, understand_application
from geoitu.stations.records import faults_of, limited
from geoitu.stations.site import Receiver, Site
from geoitu.stations.sky import Pointed, Sky
from geoitu.stations.terminal import Terminal
from geoitu.stations.validation import Cells, Fault

# No transponder is wider, so more than this is a band of many carriers.
_WIDEST_CARRIER_MHZ = 72.0
_LIKELY_BAND_MHZ = 500.0
_LOWEST_DEG = 5.0


class EarthReceiver(Receiver, Pointed):
    """A receiving earth station. Its frequency, bandwidth and gain are those on which it receives."""

    gain_dbi: float = limited("receive_gain_dbi")
    noise_temperature_k: float | None = limited("noise_temperature_k", None)

    def dish(self) -> Terminal:
        return antenna_of(self, self.gain_dbi)

    def sky(self) -> Sky | None:
        """Where its beam may point. With no pointing given, that is anywhere above 5°."""
        return super().sky() or Sky(self.lon, self.lat, lowest_deg=_LOWEST_DEG)

    def dish_assumptions(self) -> Iterator[Assumption]:
        yield from of_envelope(self)
        if not self.is_aimed:
            reason = "The earth station's pointing is not given, so it may look anywhere above this."
            yield Assumption("min_elevation_deg", _LOWEST_DEG, reason, is_own=True)


class Radiator(EarthReceiver):
    """A transmitting station that takes a receiver's place at the centre of a sweep, since a path is reciprocal.

    Its `max_interference_dbw` is the power that may reach an isotropic antenna at each point.
    """

    sending: Terminal = Field(exclude=True)

    def dish(self) -> Terminal:
        return self.sending

    def sky(self) -> Sky | None:
        return Pointed.sky(self)

    def dish_assumptions(self) -> Iterator[Assumption]:
        if self.is_aimed:
            yield from of_envelope(self)


def _use_receiving_channel(given: Application, cells: Cells) -> list[Assumption]:
    """Put the receiving frequency, bandwidth and gain into `cells` in place of the sending ones."""
    assumed = []
    frequency_ghz = given.receive_frequency_ghz
    if frequency_ghz is not None and frequency_ghz != given.frequency_ghz:
        cells.update(frequency_ghz=frequency_ghz, bandwidth_mhz=_LIKELY_BAND_MHZ, widest_bandwidth_mhz=None)
        if given.receive_bandwidth_mhz is None:
            reason = "Not given, so the earth station is taken to receive a whole band, of this width."
            assumed.append(Assumption("receive_bandwidth_mhz", _LIKELY_BAND_MHZ, reason, is_own=True))
        if given.receive_gain_dbi is None and given.gain_dbi is not None:
            cells["gain_dbi"] = given.gain_dbi + 20 * math.log10(frequency_ghz / given.frequency_ghz)
            reason = "Not given, so it is that of the same dish."
            assumed.append(Assumption("receive_gain_dbi", cells["gain_dbi"], reason))
    for column in RECEIVE_COLUMNS:
        if value := getattr(given, column):
            cells[column.removeprefix("receive_")] = value
    return assumed


def _refer_wide_band_to_1_mhz(given: Application, cells: Cells) -> list[Assumption]:
    """If the bandwidth in `cells` is too wide for one carrier, restate it and its limits for any 1 MHz within it."""
    width_mhz = cells["bandwidth_mhz"] or 0
    if width_mhz <= _WIDEST_CARRIER_MHZ or (cells["widest_bandwidth_mhz"] or 0) > width_mhz:
        return []
    # A row that is read back from an output has its limits in 1 MHz already.
    is_restated = given.bandwidth_mhz == 1 and given.widest_bandwidth_mhz == width_mhz
    for column in ("max_interference_dbw", "max_short_term_dbw"):
        if cells[column] is not None and not is_restated:
            cells[column] -= 10 * math.log10(width_mhz)
    cells.update(bandwidth_mhz=1.0, widest_bandwidth_mhz=width_mhz)
    reason = (
        "Not what the earth station sends or receives, but the width in which its interference limits apply, since"
        " its receiving band holds many carriers. A sum counts all channels as one."
    )
    return [Assumption("bandwidth_mhz", 1.0, reason)]


def _fill_limits(given: Application, cells: Cells) -> list[Assumption]:
    """Work out from the station's noise each limit on interference that its row leaves blank, into `cells`."""
    assumed = []
    typical = appendix7.unknown_station(cells["frequency_ghz"])
    width_mhz = cells["bandwidth_mhz"]
    noise_k = given.noise_temperature_k
    if noise_k is None and given.noise_figure_db:
        noise_k = 290 * (10 ** (given.noise_figure_db / 10) - 1)
        reason = "Not given, so it is the receiver's, with none from the sky."
        assumed.append(Assumption("noise_temperature_k", noise_k, reason))
    elif noise_k is None:
        noise_k = typical.noise_temperature_k
        if given.max_interference_dbw is None or given.max_short_term_dbw is None:
            reason = "Not given, so it is Appendix 7's for the band."
            assumed.append(Assumption("noise_temperature_k", noise_k, reason, is_own=True))
    if given.max_interference_dbw is None:
        cells["max_interference_dbw"] = appendix7.thermal_noise_dbw(noise_k, width_mhz) + sf1719.LONG_TERM_I_OVER_N_DB
        reason = "A tenth of the earth station's noise. That is common practice, and no rule's limit."
        assumed.append(Assumption("max_interference_dbw", cells["max_interference_dbw"], reason))
    if given.max_short_term_dbw is None:
        limit_dbw = max(appendix7.permissible_dbw(noise_k, width_mhz, typical.margin_db), cells["max_interference_dbw"])
        cells["max_short_term_dbw"] = limit_dbw
        reason = f"Appendix 7's Pr(p), with the link margin of an unknown station: {typical.margin_db:g} dB."
        assumed.append(Assumption("max_short_term_dbw", limit_dbw, reason))
    return assumed


def receiver_of(given: Application) -> EarthReceiver | list[Fault]:
    """The receiving side of an earth station, or the faults that keep it from being protected."""
    cells = {name: getattr(given, name) for name in EarthReceiver.model_fields}
    assumed = [item for item in given.assumed if item.name not in ("terminal", "power_dbw")]
    assumed += _use_receiving_channel(given, cells)
    assumed += _refer_wide_band_to_1_mhz(given, cells)

    missing = [column for column in ("gain_dbi", "bandwidth_mhz") if not cells[column]]
    faults = [(column, "is missing, and an earth station needs it") for column in missing]
    faults += given.pointing_faults()
    faults += given.hidden_satellite()
    if faults:
        return faults

    assumed += _fill_limits(given, cells)
    given_columns = (given.given or frozenset()) | {"bandwidth_mhz", "widest_bandwidth_mhz"}
    pattern = (envelope_name(given.pattern) or given.pattern) if "pattern" in given_columns else "s465"
    cells.update(system="earth-station", pattern=pattern, given=given_columns, assumed=tuple(dict.fromkeys(assumed)))
    try:
        return EarthReceiver.model_validate(cells)
    except ValidationError as error:
        return [(column, cause) for column, _, cause in faults_of(error)]


def understand_earth_receiver(cells: Cells) -> Site | list[Fault]:
    """Make a receiving earth station from a row's filled cells, or list its faults."""
    application = understand_application(cells)
    if isinstance(application, list):
        return application
    return receiver_of(application)
