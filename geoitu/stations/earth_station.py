"""A proposed earth station: a site's place and frequency, with a terminal and perhaps its pointing."""

import math
from functools import lru_cache

from pydantic import ValidationError

from geoitu.errors import InputError, RangeError
from geoitu.stations.assumption import Assumption
from geoitu.stations.dish import antenna_of
from geoitu.stations.records import faults_of, limited
from geoitu.stations.site import COLUMNS, Site
from geoitu.stations.sky import Pointed
from geoitu.stations.terminal import Terminal, as_terminal
from geoitu.stations.validation import Cells, Fault, as_word

RECEIVE_COLUMNS = ("receive_frequency_ghz", "receive_bandwidth_mhz", "receive_gain_dbi")
# What an earth station has besides a site's columns, also in a register of sites
EARTH_COLUMNS: dict[str, type] = dict.fromkeys(
    ("satellite_lon_deg", "min_elevation_deg", "arc_west_deg", "arc_east_deg", *RECEIVE_COLUMNS, "noise_temperature_k"),
    float,
)
STATION_COLUMNS = COLUMNS | {"terminal": str, "power_dbw": float, "back_lobe_dbi": float} | EARTH_COLUMNS
_ROUNDING_DB = 0.1
EVEN = Assumption("power_dbw", "even", "The power is spread evenly over the bandwidth. A narrower carrier has more.")
AIMED = Assumption("aimed", "at the site", "The transmitter's main beam points at the site, wherever it stands.")


class Application(Pointed):
    """A station as its row gives it, which may leave its equipment to a terminal."""

    terminal: str | None = None
    power_dbw: float | None = limited("power_dbw", None)
    back_lobe_dbi: float | None = limited("back_lobe_dbi", None)
    receive_frequency_ghz: float | None = limited("receive_frequency_ghz", None)
    receive_bandwidth_mhz: float | None = limited("receive_bandwidth_mhz", None)
    receive_gain_dbi: float | None = limited("receive_gain_dbi", None)
    noise_temperature_k: float | None = limited("noise_temperature_k", None)


class EarthStation(Application):
    power_dbw: float = limited("power_dbw")
    bandwidth_mhz: float = limited("bandwidth_mhz")

    def input_dbw(self, within_mhz: float) -> float:
        """The most power in so wide a band, if it is spread evenly."""
        return self.power_dbw - 10 * math.log10(max(self.bandwidth_mhz / within_mhz, 1))


@lru_cache(maxsize=4096)
def _gain_fault(gain_dbi: float, back_lobe_dbi: float | None, is_aimed: bool) -> Fault | None:
    """Why the pattern that this station needs does not hold for its gain, if it does not."""
    terminal = Terminal.model_construct(gain_dbi=gain_dbi, back_lobe_dbi=back_lobe_dbi)
    try:
        _ = terminal.off_axis_gain_dbi(180.0) if is_aimed else terminal.horizon_gain_dbi
    except RangeError as error:
        return "gain_dbi", f"{error.cause} for a dish that is aimed or has no back_lobe_dbi"
    return None


def understand_application(cells: Cells) -> Application | list[Fault]:
    words: Cells = {name: as_word(name, str(cells[name])) for name in ("role", "system") if name in cells}
    if (table := cells.get("pattern_table")) and table.gain_dbi is not None and "gain_dbi" not in cells:
        words["gain_dbi"] = table.gain_dbi
    try:
        return Application.model_validate(cells | words | {"given": frozenset(cells)})
    except ValidationError as error:
        return [(column, cause) for column, _, cause in faults_of(error)]


def understand_station(cells: Cells, default: Terminal | None) -> Site | list[Fault]:
    """The row's own cells come first, then its own preset, then `default`."""
    if isinstance(given := understand_application(cells), list):
        return given
    try:
        base = as_terminal(given.terminal) if given.terminal else default
    except InputError as error:
        return [("terminal", str(error))]
    values = {name: getattr(given, name) for name in ("power_dbw", "bandwidth_mhz", "gain_dbi", "back_lobe_dbi")}
    density, assumed = given.eirp_density_dbw_mhz, list(given.assumed)
    if base is not None:
        inherited = base.model_dump()
        if given.gain_dbi is not None:  # another antenna has another back lobe
            inherited["back_lobe_dbi"] = None
        if density is not None:
            inherited["power_dbw"] = None
        if taken := [name for name, value in values.items() if value is None and inherited[name] is not None]:
            assumed.append(Assumption("terminal", base.name, f"The terminal gives {', '.join(taken)}."))
        values |= {name: inherited[name] for name in taken}
        if "power_dbw" in taken and values["bandwidth_mhz"] != base.bandwidth_mhz:
            values["power_dbw"] += 10 * math.log10(max(values["bandwidth_mhz"] / base.bandwidth_mhz, 1))
            reason = "Not given for this bandwidth, so the terminal keeps its power or its density, whichever is more."
            assumed.append(Assumption("power_dbw", values["power_dbw"], reason, is_own=True))
    if density is not None and None not in (values["bandwidth_mhz"], values["gain_dbi"]):
        # The density is the most in any 1 MHz, and that holds the whole of a narrower carrier.
        power_dbw = density + 10 * math.log10(max(values["bandwidth_mhz"], 1)) - values["gain_dbi"]
        if values["power_dbw"] is None:
            values["power_dbw"] = power_dbw
        elif power_dbw > values["power_dbw"] + _ROUNDING_DB:
            values["power_dbw"] = power_dbw
            assumed.append(Assumption("power_dbw", power_dbw, "The stated density needs more than the stated power."))

    is_aimed = given.is_aimed
    needed = ["power_dbw", "bandwidth_mhz"] + ["gain_dbi"] * (is_aimed or values["back_lobe_dbi"] is None)
    faults = [(name, "is missing: give it, a terminal preset or `terminal`") for name in needed if values[name] is None]
    if values["gain_dbi"] is not None and (fault := _gain_fault(values["gain_dbi"], values["back_lobe_dbi"], is_aimed)):
        faults.append(fault)
    faults += given.pointing_faults()
    values |= {"terminal": base.name if base else None, "assumed": tuple(assumed)}
    if faults:
        return faults
    station = EarthStation.model_construct(**dict(given) | values)
    return pointed_like(base, station) if base and not is_aimed else station


def pointed_like(terminal: Terminal, station: EarthStation) -> EarthStation:
    """With the pointing of a fixed transmitter, if the terminal is one."""
    if terminal.aimed:
        return station.model_copy(update={"back_lobe_dbi": station.gain_dbi, "assumed": (*station.assumed, AIMED)})
    if terminal.azimuth_deg is None:
        return station
    level = {"azimuth_deg": terminal.azimuth_deg, "elevation_deg": 0.0, "pattern": "f699", "pattern_table": None}
    return station.model_copy(update=level | {"given": (station.given or frozenset()) | {"pattern"}})


def terminal_of(station: EarthStation) -> Terminal:
    """Its antenna. One that gives only its back lobe has that gain all round."""
    if station.gain_dbi is None:
        return Terminal.model_construct(gain_dbi=station.back_lobe_dbi, back_lobe_dbi=station.back_lobe_dbi)
    return antenna_of(station, station.gain_dbi, station.back_lobe_dbi)
