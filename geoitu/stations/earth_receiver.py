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
    """Its frequency, bandwidth and gain are those on which it receives."""

    gain_dbi: float = limited("receive_gain_dbi")
    noise_temperature_k: float | None = limited("noise_temperature_k", None)

    def dish(self) -> Terminal:
        return antenna_of(self, self.gain_dbi)

    def sky(self) -> Sky | None:
        return super().sky() or Sky(self.lon, self.lat, lowest_deg=_LOWEST_DEG)

    def dish_assumptions(self) -> Iterator[Assumption]:
        yield from of_envelope(self)
        if not self.is_aimed:
            reason = "The earth station's pointing is not given, so it may look anywhere above this."
            yield Assumption("min_elevation_deg", _LOWEST_DEG, reason, is_own=True)


class Radiator(EarthReceiver):
    """A transmitting station at the centre of a sweep. Its limit is that on an isotropic antenna at each point."""

    sending: Terminal = Field(exclude=True)

    def dish(self) -> Terminal:
        return self.sending

    def sky(self) -> Sky | None:
        return Pointed.sky(self)

    def dish_assumptions(self) -> Iterator[Assumption]:
        yield from of_envelope(self) if self.is_aimed else ()


def _channel(given: Application, cells: Cells) -> Iterator[Assumption]:
    """Where a row gives both directions, the receiving one takes the place of the other."""
    if (frequency_ghz := given.receive_frequency_ghz) is not None and frequency_ghz != given.frequency_ghz:
        cells |= {"frequency_ghz": frequency_ghz, "bandwidth_mhz": _LIKELY_BAND_MHZ, "widest_bandwidth_mhz": None}
        if given.receive_bandwidth_mhz is None:
            reason = "Not given, so the earth station is taken to receive a whole band, of this width."
            yield Assumption("receive_bandwidth_mhz", _LIKELY_BAND_MHZ, reason, True)
        if given.receive_gain_dbi is None and given.gain_dbi is not None:
            cells["gain_dbi"] = given.gain_dbi + 20 * math.log10(frequency_ghz / given.frequency_ghz)
            yield Assumption("receive_gain_dbi", cells["gain_dbi"], "Not given, so it is that of the same dish.")
    cells |= {name.removeprefix("receive_"): own for name in RECEIVE_COLUMNS if (own := getattr(given, name))}
    width_mhz, widest_mhz = cells["bandwidth_mhz"] or 0, cells["widest_bandwidth_mhz"] or 0
    if width_mhz > _WIDEST_CARRIER_MHZ and widest_mhz <= width_mhz:
        is_again = (given.bandwidth_mhz, given.widest_bandwidth_mhz) == (1, width_mhz)  # as an output holds it
        for name in ("max_interference_dbw", "max_short_term_dbw"):
            if cells[name] is not None and not is_again:
                cells[name] -= 10 * math.log10(width_mhz)
        cells |= {"bandwidth_mhz": 1.0, "widest_bandwidth_mhz": width_mhz}
        reason = (
            "Not what the earth station sends or receives, but the width in which its interference limits apply, since"
            " its receiving band holds many carriers. A sum counts all channels as one."
        )
        yield Assumption("bandwidth_mhz", 1.0, reason)


def _limits(given: Application, cells: Cells) -> Iterator[Assumption]:
    usual, width_mhz = appendix7.unknown_station(cells["frequency_ghz"]), cells["bandwidth_mhz"]
    if (noise_k := given.noise_temperature_k) is None and given.noise_figure_db:
        noise_k = 290 * (10 ** (given.noise_figure_db / 10) - 1)
        yield Assumption("noise_temperature_k", noise_k, "Not given, so it is the receiver's, with none from the sky.")
    elif noise_k is None:
        noise_k = usual.noise_temperature_k
        if None in (given.max_interference_dbw, given.max_short_term_dbw):
            yield Assumption("noise_temperature_k", noise_k, "Not given, so it is Appendix 7's for the band.", True)
    if given.max_interference_dbw is None:
        cells["max_interference_dbw"] = appendix7.thermal_noise_dbw(noise_k, width_mhz) + sf1719.LONG_TERM_I_OVER_N_DB
        reason = "A tenth of the earth station's noise. That is common practice, and no rule's limit."
        yield Assumption("max_interference_dbw", cells["max_interference_dbw"], reason)
    if given.max_short_term_dbw is None:
        limit_dbw = max(appendix7.permissible_dbw(noise_k, width_mhz, usual.margin_db), cells["max_interference_dbw"])
        cells["max_short_term_dbw"] = limit_dbw
        reason = f"Appendix 7's Pr(p), with the link margin of an unknown station: {usual.margin_db:g} dB."
        yield Assumption("max_short_term_dbw", limit_dbw, reason)


def receiver_of(given: Application) -> EarthReceiver | list[Fault]:
    cells = {name: getattr(given, name) for name in EarthReceiver.model_fields}
    assumed = [*(item for item in given.assumed if item.name not in ("terminal", "power_dbw")), *_channel(given, cells)]
    faults = [
        (name, "is missing, and an earth station needs it") for name in ("gain_dbi", "bandwidth_mhz") if not cells[name]
    ]
    if faults := [*faults, *given.pointing_faults(), *given.hidden_satellite()]:
        return faults
    assumed += _limits(given, cells)
    own = (given.given or frozenset()) | {"bandwidth_mhz", "widest_bandwidth_mhz"}
    pattern = envelope_name(given.pattern) or given.pattern if "pattern" in own else "s465"
    cells |= {"system": "earth-station", "pattern": pattern, "given": own, "assumed": tuple(dict.fromkeys(assumed))}
    try:
        return EarthReceiver.model_validate(cells)
    except ValidationError as error:
        return [(column, cause) for column, _, cause in faults_of(error)]


def understand_earth_receiver(cells: Cells) -> Site | list[Fault]:
    """A row of a register of sites whose `system` is earth-station."""
    return given if isinstance(given := understand_application(cells), list) else receiver_of(given)
