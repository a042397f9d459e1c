"""Algorithms that ask the engine about one site at a time."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, ClassVar

from qgis.core import (
    QgsFeature,
    QgsGeometry,
    QgsPointXY,
    QgsProcessing,
    QgsProcessingException,
    QgsProcessingParameterFeatureSink,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ..engine.client import EngineError, EngineMissingError
from .base import GeoituAlgorithm, Job
from .sites import site_rows, wgs84


class PerSiteAlgorithm(GeoituAlgorithm):
    # The engine's flag for each column of a site
    site_flags: ClassVar[dict[str, str]] = {"antenna_height_m": "--height", "ground_elevation_m": "--ground-elevation"}
    # The result's fields after site_id, as "name:type"
    result_fields: tuple[str, ...] = ()

    def add_output(self, label: str) -> None:
        self.addParameter(QgsProcessingParameterFeatureSink("OUTPUT", label, QgsProcessing.SourceType.TypeVectorPoint))

    def flags_for(self, job: Job) -> dict[str, str]:
        return self.site_flags

    def points(self, site: Any, answer: dict[str, Any]) -> Iterator[tuple[Any, dict[str, Any]]]:
        """Each point of the result, and its values."""
        yield site, answer

    def compute(self, job: Job) -> dict[str, Any]:
        layout = "&".join(f"field={field}" for field in ("site_id:string", *self.result_fields, "error:string"))
        fields = QgsVectorLayer(f"None?{layout}", "", "memory").fields()
        sink, destination = self.parameterAsSink(
            job.parameters, "OUTPUT", job.context, fields, QgsWkbTypes.Type.Point, wgs84()
        )
        if sink is None:
            raise QgsProcessingException(self.invalidSinkError(job.parameters, "OUTPUT"))
        options, rows, errors = self.options(job), site_rows(self, job), []
        flags = {"lon": "--lon", "lat": "--lat", **self.flags_for(job)}
        for done, given in enumerate(rows, 1):
            row = {name.lower(): value for name, value in given.items()}
            site = None if row["lon"] is None else QgsPointXY(row["lon"], row["lat"])
            own = [f"{flag}={row[column]}" for column, flag in flags.items() if row.get(column) is not None]
            try:
                points = list(self.points(site, job.run([self.name(), *own, *options], show_progress=False)))
            except EngineMissingError:
                raise
            except EngineError as error:
                # The site stays in the result, so that it cannot pass for one with nothing to report.
                errors.append(f"Site {row['id']}: {error}")
                job.feedback.reportError(errors[-1])
                points = [(site, {"error": str(error)})]
            for point, values in points:
                feature = QgsFeature(fields)
                feature.setGeometry(QgsGeometry() if point is None else QgsGeometry.fromPointXY(point))
                feature.setAttributes([str(row["id"]), *map(values.get, fields.names()[1:])])
                sink.addFeature(feature)
            job.feedback.setProgress(100 * done / len(rows))
        if len(errors) == len(rows):
            raise EngineError(errors[0])
        return {"OUTPUT": destination}
