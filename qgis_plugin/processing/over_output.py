"""Algorithms that open a register or an output, or ask about one point."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingOutputString,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterPoint,
    QgsProcessingParameterProviderConnection,
    QgsProcessingParameterString,
)

from ..common.database import database_url
from ..common.layers import WGS84
from .base import GeoituAlgorithm, Job
from .results import add_destination, run_into_layer
from .sites import RECEIVER, add_sites, register_of

_LICENSING = "Licensing"


class Inspect(GeoituAlgorithm):
    """Reads a register as it is published, a regulator's too, into a layer of sites in geoitu's own columns and units.

    A GeoPackage also gets the table rejected, with each row that was not understood and why.
    """

    title, section = "Read a register", "Fixed links"

    def add_inputs(self) -> None:
        self.addParameter(QgsProcessingParameterFile("SITES_FILE", "Register"))

    def add_outputs(self) -> None:
        add_destination(self, "Sites", QgsProcessing.SourceType.TypeVectorPoint)

    def compute(self, job: Job) -> dict[str, Any]:
        return run_into_layer(self, job, ["inspect", *register_of(self, job), *self.options(job)], "sites")


class _AtPoint(GeoituAlgorithm):
    own_flags = ("--lat", "--lon")

    def add_point(self) -> None:
        self.addParameter(QgsProcessingParameterPoint("POINT", "Place of the terminal"))
        self.addOutput(QgsProcessingOutputString("VERDICT", "Verdict"))

    def asked(self, job: Job, source: list[str], keys: tuple[str, ...]) -> dict[str, Any]:
        point = self.parameterAsPoint(job.parameters, "POINT", job.context, WGS84)
        answer = job.run([self.name(), *source, f"--lon={point.x()}", f"--lat={point.y()}", *self.options(job)])
        for key in ("verdict", *keys):
            job.feedback.pushInfo(f"{key}: {answer[key]}")
        return {"VERDICT": answer["verdict"]}


class Explain(_AtPoint):
    """Gives the whole budget from a terminal at one point into one receiver: why that point is excluded, or is not."""

    title, section = "Why is this point excluded?", "Zones"

    def add_inputs(self) -> None:
        add_sites(self, RECEIVER, or_file=True)
        self.add_point()
        self.add_terrain()
        self.add_terminal()

    def compute(self, job: Job) -> dict[str, Any]:
        return self.asked(job, register_of(self, job), ("mechanism", "path_loss_db", "interference_dbw", "margin_db"))


def _add_source(algorithm: GeoituAlgorithm) -> None:
    algorithm.addParameter(QgsProcessingParameterFile("SOURCE", "Results that geoitu wrote", optional=True))
    algorithm.addParameter(
        QgsProcessingParameterProviderConnection("SOURCE_CONNECTION", "Or in PostGIS", "postgres", optional=True)
    )
    algorithm.addParameter(QgsProcessingParameterString("SOURCE_SCHEMA", "In the schema", "public", optional=True))


def _address(algorithm: GeoituAlgorithm, job: Job, file: str, prefix: str) -> str:
    if connection := job.parameters.get(f"{prefix}CONNECTION"):
        return database_url(connection, algorithm.parameterAsString(job.parameters, f"{prefix}SCHEMA", job.context))
    if not job.parameters.get(file):
        raise ValueError(f"Give “{algorithm.parameterDefinition(file).description()}”, or a PostGIS connection.")
    read = algorithm.parameterAsFile if file == "SOURCE" else algorithm.parameterAsFileOutput
    return read(job.parameters, file, job.context)


class Lookup(_AtPoint):
    """Tells from stored zones whether a terminal may transmit at a place: excluded, unassessed or clear."""

    title, section = "May a terminal transmit here?", _LICENSING

    def add_inputs(self) -> None:
        _add_source(self)
        self.add_point()

    def compute(self, job: Job) -> dict[str, Any]:
        return self.asked(job, [_address(self, job, "SOURCE", "SOURCE_")], ("sites", "receivers", "rejected"))


class _Copy(GeoituAlgorithm):
    section, formats = _LICENSING, "GeoPackage (*.gpkg);;GeoJSON (*.geojson);;KMZ (*.kmz)"
    # What goes before the output's name
    target: tuple[str, ...] = ("--output",)
    own_flags = ("--schema",)

    def add_inputs(self) -> None:
        _add_source(self)

    def add_outputs(self) -> None:
        self.addParameter(
            QgsProcessingParameterProviderConnection("CONNECTION", "Write to PostGIS", "postgres", optional=True)
        )
        self.addParameter(QgsProcessingParameterString("SCHEMA", "Its schema", "public", optional=True))
        self.addParameter(QgsProcessingParameterBoolean("OVERWRITE", "Replace what the output holds", False))
        self.addParameter(QgsProcessingParameterFileDestination("OUTPUT", "Or to a file", self.formats, None, True))

    def compute(self, job: Job) -> dict[str, Any]:
        source, output = _address(self, job, "SOURCE", "SOURCE_"), _address(self, job, "OUTPUT", "")
        mode = ["--overwrite"] * self.parameterAsBoolean(job.parameters, "OVERWRITE", job.context)
        answer = job.run([self.name(), source, *self.target, output, *mode, *self.options(job)])
        for difference in answer.get("differences", ()):
            job.feedback.pushWarning("{site_id}: {field} was {before}, and is {after}.".format(**difference))
        return {"OUTPUT": None if job.parameters.get("CONNECTION") else output}


class Publish(_Copy):
    """Dissolves stored zones by channel, without the receivers' ids, into a layer or one web map that works offline."""

    title, formats = "Publish zones", f"Web map (*.html);;{_Copy.formats}"


class Export(_Copy):
    """Copies geoitu's layers to PostGIS or to another file. A database gets only what is new or changed."""

    title, formats, target = "Export results", f"{_Copy.formats};;CSV (*.csv)", ()


class Rerun(_Copy):
    """Repeats a recorded run from its output alone, with the same terrain, and reports any difference in the log."""

    title = "Repeat a run"
