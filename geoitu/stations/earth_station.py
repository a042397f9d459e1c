"""A proposed earth station: a site's place and frequency, with a terminal and perhaps its pointing."""

import math
from functools import lru_cache

from pydantic import ValidationError

from geoitu.errors import InputError, RangeError
from geoitu.stations.assumption import Assumption
from geoitu.stations.records import faults_of, limited
from geoitu.stations.site import COLUMNS, Site
from geoitu.stations.terminal import Terminal, as_terminal
from geoitu.stations.validation import Cells, Fault, as_word

STATION_COLUMNS = COLUMNS | {"terminal": str, "power_dbw": float, "back_lobe_dbi": float, "satellite_lon_deg": float}
STATION_COLUMNS["min_elevation_deg"] = float


class Application(Site):
    """A station as its row gives it, which may leave its equipment to a terminal."""

    terminal: str | None = None
    power_dbw: float | None = limited("power_dbw", None)
    back_lobe_dbi: float | None = limited("back_lobe_dbi", None)
    satellite_lon_deg: float | None = limited("satellite_lon_deg", None)
    min_elevation_deg: float | None = limited("min_elevation_deg", None)

    @property
    def is_aimed(self) -> bool:
        return (self.satellite_lon_deg, self.azimuth_deg, self.min_elevation_deg) != (None, None, None)


class EarthStation(Application):
    power_dbw: float = limited("power_dbw")
    bandwidth_mhz: float = limited("bandwidth_mhz")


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
    words = {name: as_word(name, str(cells[name])) for name in ("role", "system") if name in cells}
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
    if (
        values["power_dbw"] is None
        and density is not None
        and None not in (values["bandwidth_mhz"], values["gain_dbi"])
    ):
        # The density is the most in any 1 MHz, and that holds the whole of a narrower carrier.
        values["power_dbw"] = density + 10 * math.log10(max(values["bandwidth_mhz"], 1)) - values["gain_dbi"]

    is_aimed = given.is_aimed
    needed = ["power_dbw", "bandwidth_mhz"] + ["gain_dbi"] * (is_aimed or values["back_lobe_dbi"] is None)
    faults = [(name, "is missing: give it, a terminal preset or `terminal`") for name in needed if values[name] is None]
    if values["gain_dbi"] is not None and (fault := _gain_fault(values["gain_dbi"], values["back_lobe_dbi"], is_aimed)):
        faults.append(fault)
    if (given.azimuth_deg is None) != (given.elevation_deg is None):
        absent = "azimuth_deg" if given.azimuth_deg is None else "elevation_deg"
        faults.append((absent, "is missing: a pointing needs both azimuth_deg and elevation_deg"))
    values |= {"terminal": base.name if base else None, "assumed": tuple(assumed)}
    return faults or EarthStation.model_construct(**dict(given) | values)


def terminal_of(station: EarthStation) -> Terminal:
    return Terminal.model_construct(
        name="",
        power_dbw=station.power_dbw,
        bandwidth_mhz=station.bandwidth_mhz,
        gain_dbi=station.back_lobe_dbi if station.gain_dbi is None else station.gain_dbi,
        back_lobe_dbi=station.back_lobe_dbi,
    )
