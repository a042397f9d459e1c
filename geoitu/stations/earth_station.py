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
    """A transmitting station whose power and bandwidth are known."""

    power_dbw: float = limited("power_dbw")
    bandwidth_mhz: float = limited("bandwidth_mhz")

    def input_dbw(self, within_mhz: float) -> float:
        """The most power into the antenna within any `within_mhz`, if it is spread evenly over the carrier."""
        return self.power_dbw - 10 * math.log10(max(self.bandwidth_mhz / within_mhz, 1))


@lru_cache(maxsize=4096)
def _gain_fault(gain_dbi: float, back_lobe_dbi: float | None, is_aimed: bool) -> Fault | None:
    """A fault if the gain is out of the range of the reference pattern that this station needs."""
    terminal = Terminal.model_construct(gain_dbi=gain_dbi, back_lobe_dbi=back_lobe_dbi)
    try:
        _ = terminal.off_axis_gain_dbi(180.0) if is_aimed else terminal.horizon_gain_dbi
    except RangeError as error:
        return "gain_dbi", f"{error.cause} for a dish that is aimed or has no back_lobe_dbi"
    return None


def understand_application(cells: Cells) -> Application | list[Fault]:
    """Make an `Application` from a row's filled cells, or list its faults. A pattern file may supply the gain."""
    words: Cells = {name: as_word(name, str(cells[name])) for name in ("role", "system") if name in cells}
    if (table := cells.get("pattern_table")) and table.gain_dbi is not None and "gain_dbi" not in cells:
        words["gain_dbi"] = table.gain_dbi
    try:
        return Application.model_validate(cells | words | {"given": frozenset(cells)})
    except ValidationError as error:
        return [(column, cause) for column, _, cause in faults_of(error)]


def _inherit(terminal: Terminal, given: Application, equipment: Cells) -> list[Assumption]:
    """Fill the blanks of `equipment` from a terminal."""
    inherited = terminal.model_dump()
    if given.gain_dbi is not None:  # another antenna has another back lobe
        inherited["back_lobe_dbi"] = None
    if given.eirp_density_dbw_mhz is not None:  # the power follows from the row's own density
        inherited["power_dbw"] = None
    taken = [name for name, value in equipment.items() if value is None and inherited[name] is not None]
    if not taken:
        return []
    equipment.update({name: inherited[name] for name in taken})
    assumed = [Assumption("terminal", terminal.name, f"The terminal gives {', '.join(taken)}.")]
    if "power_dbw" in taken and equipment["bandwidth_mhz"] != terminal.bandwidth_mhz:
        equipment["power_dbw"] += 10 * math.log10(max(equipment["bandwidth_mhz"] / terminal.bandwidth_mhz, 1))
        reason = "Not given for this bandwidth, so the terminal keeps its power or its density, whichever is more."
        assumed.append(Assumption("power_dbw", equipment["power_dbw"], reason, is_own=True))
    return assumed


def _meet_density(density_dbw_mhz: float | None, equipment: Cells) -> list[Assumption]:
    """Set the power in `equipment` to what a stated e.i.r.p. density needs, if it is blank or less."""
    if density_dbw_mhz is None or equipment["bandwidth_mhz"] is None or equipment["gain_dbi"] is None:
        return []
    # The density is the most in any 1 MHz, which contains the whole of a narrower carrier.
    needed_dbw = density_dbw_mhz + 10 * math.log10(max(equipment["bandwidth_mhz"], 1)) - equipment["gain_dbi"]
    if equipment["power_dbw"] is None:
        equipment["power_dbw"] = needed_dbw
    elif needed_dbw > equipment["power_dbw"] + _ROUNDING_DB:
        equipment["power_dbw"] = needed_dbw
        return [Assumption("power_dbw", needed_dbw, "The stated density needs more than the stated power.")]
    return []


def _equipment_faults(equipment: Cells, *, is_aimed: bool) -> list[Fault]:
    """What is still missing from a station's equipment, or out of range."""
    gain_dbi, back_lobe_dbi = equipment["gain_dbi"], equipment["back_lobe_dbi"]
    needed = ["power_dbw", "bandwidth_mhz"]
    if is_aimed or back_lobe_dbi is None:
        needed.append("gain_dbi")
    cause = "is missing: give it, a terminal preset or `terminal`"
    faults = [(name, cause) for name in needed if equipment[name] is None]
    if gain_dbi is not None and (fault := _gain_fault(gain_dbi, back_lobe_dbi, is_aimed)):
        faults.append(fault)
    return faults


def understand_station(cells: Cells, default: Terminal | None) -> Site | list[Fault]:
    """Make a transmitting station from a row's filled cells, or list its faults.

    Blank equipment comes from the terminal that the row names, or else from `default`.
    """
    given = understand_application(cells)
    if isinstance(given, list):
        return given
    try:
        terminal = as_terminal(given.terminal) if given.terminal else default
    except InputError as error:
        return [("terminal", str(error))]

    equipment = {name: getattr(given, name) for name in ("power_dbw", "bandwidth_mhz", "gain_dbi", "back_lobe_dbi")}
    assumed = list(given.assumed)
    if terminal:
        assumed += _inherit(terminal, given, equipment)
    assumed += _meet_density(given.eirp_density_dbw_mhz, equipment)
    is_aimed = given.is_aimed
    faults = [*_equipment_faults(equipment, is_aimed=is_aimed), *given.pointing_faults()]
    if faults:
        return faults

    values: Cells = dict(given) | equipment
    values.update(terminal=terminal.name if terminal else None, assumed=tuple(assumed))
    station = EarthStation.model_construct(**values)
    return pointed_like(terminal, station) if terminal and not is_aimed else station


def pointed_like(terminal: Terminal, station: EarthStation) -> EarthStation:
    """The station with the terminal's pointing, if that is a fixed transmitter; otherwise unchanged."""
    if terminal.aimed:
        return station.model_copy(update={"back_lobe_dbi": station.gain_dbi, "assumed": (*station.assumed, AIMED)})
    if terminal.azimuth_deg is None:
        return station
    level = {"azimuth_deg": terminal.azimuth_deg, "elevation_deg": 0.0, "pattern": "f699", "pattern_table": None}
    return station.model_copy(update=level | {"given": (station.given or frozenset()) | {"pattern"}})


def terminal_of(station: EarthStation) -> Terminal:
    """A station's antenna. One that gives only its back lobe has that gain all round."""
    if station.gain_dbi is None:
        return Terminal.model_construct(gain_dbi=station.back_lobe_dbi, back_lobe_dbi=station.back_lobe_dbi)
    return antenna_of(station, station.gain_dbi, station.back_lobe_dbi)
