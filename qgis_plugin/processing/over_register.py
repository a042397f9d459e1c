"""Algorithms that take whole registers, and write one of the engine's layers."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessing, QgsProcessingParameterFeatureSource

from .base import GeoituAlgorithm, Job
from .results import add_destination, run_into_layer
from .sites import ANTENNA, BASIC, FAR_END, RECEIVER, STATION, add_sites, register_of

_TYPES = QgsProcessing.SourceType
_LINKS, _STATIONS = "Fixed links", "Earth stations"


class _OverRegister(GeoituAlgorithm):
    layer, shape = "", _TYPES.TypeVectorLine
    # The columns of each register that have a field chooser. With none, it has no such register.
    stations: tuple[str, ...] = ()
    sites: tuple[str, ...] = ()
    needs_terminal = False
    own_flags = ("--obstacles",)

    def add_inputs(self) -> None:
        if self.stations:
            add_sites(self, self.stations, "STATIONS", "Earth stations", or_file=True)
        if self.sites:
            add_sites(self, self.sites, or_file=True)
        self.add_terrain()
        if "terminal" in self.engine_options:
            self.add_terminal() if self.needs_terminal else self.add_terminal(None)
        if "obstacles" in self.engine_options:
            self.addParameter(QgsProcessingParameterFeatureSource("OBSTACLES", "Buildings", optional=True))

    def add_outputs(self) -> None:
        add_destination(self, self.layer.capitalize(), self.shape)

    def compute(self, job: Job) -> dict[str, Any]:
        arguments = [self.name()]
        if self.stations:
            arguments += register_of(self, job, "STATIONS", "--stations-mapping" if self.sites else "--mapping")
        if self.sites:
            arguments += [*(["--sites"] if self.stations else []), *register_of(self, job)]
        if job.parameters.get("OBSTACLES"):
            # Asking for a format that layers seldom have makes QGIS export, unsaved edits included.
            path = self.parameterAsCompatibleSourceLayerPath(
                job.parameters, "OBSTACLES", job.context, ["geojsonl"], "gpkg", job.feedback
            )
            arguments.append(f"--obstacles={path}")
        results = run_into_layer(self, job, [*arguments, *self.options(job)], self.layer)
        for row in (*job.answers[-1].get("receivers", ()), *job.answers[-1].get("sums", ())):
            if row["verdict"] != "pass":
                job.feedback.pushWarning(
                    f"Receiver {row['site_id']}: {row['verdict']}, by {-row['margin_db']:.1f} dB in sum."
                )
        for row in job.answers[-1].get("limits", ()):
            say = job.feedback.pushInfo if row["verdict"] == "pass" else job.feedback.pushWarning
            say(f"{row['station_id']}, {row['rule']}: {row['verdict']}.")
        return results


class Zones(_OverRegister):
    """Maps the ground where a satellite terminal must not transmit, round each receiver (ITU-R SF.1719).

    Sites need antenna_height_m, frequency_ghz, and a receiver preset (sub-a to sub-d, hub-1 to hub-5) or their own
    gain, bandwidth and limit. A dish also needs azimuth_deg. Choose fields with other names under the advanced
    parameters.

    Hatched ground is unassessed, not safe: the terrain does not cover it.
    """

    title, section, layer, shape = "Exclusion zones", "Zones", "zones", _TYPES.TypeVectorPolygon
    sites, needs_terminal = RECEIVER, True


class Check(_OverRegister):
    """Checks what each transmitter radiates toward satellites, against F.1249, F.1247, SF.406 or 47 CFR 101.145.

    Sites need antenna_height_m, frequency_ghz, gain_dbi, eirp_density_dbw_mhz, and azimuth_deg and elevation_deg or
    their far end. Buildings need height_m. Read the conditions of a pass: it may rest on the terrain. A verdict
    is unassessed where a blank cell decides it; the field assumptions lists what was assumed.
    """

    title, section, layer, shape = "Check transmitters", _LINKS, "checks", _TYPES.TypeVectorPoint
    sites = (*BASIC, *ANTENNA, "elevation_deg", "system", "eirp_density_dbw_mhz", "eirp_dbw", "atpc_range_db")


class Links(_OverRegister):
    """Tests whether each link clears the ground by its Fresnel zone (ITU-R P.530), and gives the least antenna heights.

    Sites need antenna_height_m, frequency_ghz, far_lat, far_lon and far_antenna_height_m.
    """

    title, section, layer, sites = "Clearance of links", _LINKS, "links", (*BASIC, *FAR_END)


class Screen(_OverRegister):
    """Lists the pairs of a proposed earth station and a receiver, worst first, with the link budget of each.

    Stations need antenna_height_m and frequency_ghz, and take the terminal chosen here unless they give their own.
    Stations that each pass can fail together: a GeoPackage output also holds the layer receivers, with the sums.
    """

    title, section, layer = "Screen earth stations", _STATIONS, "pairs"
    stations, sites, needs_terminal = STATION, RECEIVER, True


class Coordinate(_OverRegister):
    """Finds whom an earth station disturbs and who disturbs it, with what would clear each case, and writes the report.

    Stations need their power, bandwidth, gain and pointing, and receive_frequency_ghz for interference into them.
    """

    title, section, layer, stations, sites = "Coordinate an earth station", _STATIONS, "cases", STATION, RECEIVER


class Contour(_OverRegister):
    """Maps the ground where an earth station's flux reaches a level, and counts the people there (47 CFR 25.136)."""

    title, section, layer, shape, stations = "Flux contour", _STATIONS, "contours", _TYPES.TypeVectorPolygon, STATION
