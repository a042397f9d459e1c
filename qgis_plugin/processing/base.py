"""What the algorithms share: terrain, options that become flags, and the engine."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)

from ..common.layers import dem_options
from ..engine.client import CancelledError, Engine, EngineError
from ..engine.pool import EnginePool


class Job(NamedTuple):
    """One run of an algorithm."""

    parameters: dict[str, Any]
    context: Any
    feedback: Any
    folder: Path
    engine: Engine
    answers: list[dict[str, Any]]

    def run(self, arguments: list[str], *, show_progress: bool = True) -> dict[str, Any]:
        def say(kind: str, text: str) -> None:
            (self.feedback.pushWarning if kind == "warning" else self.feedback.pushInfo)(text)

        def advance(share: float) -> None:
            self.feedback.setProgress(100 * share)

        reply = self.engine.run(
            arguments,
            on_progress=advance if show_progress else None,
            on_message=say,
            is_cancelled=self.feedback.isCanceled,
        )
        self.answers[:] = [reply.data]
        return reply.data


def number(name: str, label: str, default: float | None = None, *, optional: bool = False) -> Any:
    return QgsProcessingParameterNumber(name, label, QgsProcessingParameterNumber.Type.Double, default, optional)


def advanced(parameter: Any) -> Any:
    parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return parameter


class GeoituAlgorithm(QgsProcessingAlgorithm):
    """A subclass's docstring is its help, and its name in lower case is its command's."""

    engines = EnginePool()
    title = ""

    def name(self) -> str:
        return type(self).__name__.lower()

    def displayName(self) -> str:
        return self.title

    def shortHelpString(self) -> str:
        return "\n".join(" ".join(paragraph.split()) for paragraph in (self.__doc__ or "").split("\n\n"))

    def createInstance(self) -> GeoituAlgorithm:
        return type(self)()

    def initAlgorithm(self, config: Any = None) -> None:
        self._flags: dict[str, str] = {}
        self.add_parameters()

    def add_parameters(self) -> None:
        raise NotImplementedError

    def compute(self, job: Job) -> dict[str, Any]:
        raise NotImplementedError

    def add_option(self, flag: str, parameter: Any) -> None:
        """A parameter whose value, if it has one, goes to the engine under `flag`."""
        self._flags[parameter.name()] = flag
        self.addParameter(parameter)

    def add_terrain(self) -> None:
        self.addParameter(QgsProcessingParameterRasterLayer("DEM", "Terrain", optional=True))
        more = QgsProcessingParameterString("MORE_TERRAIN", "Further terrain: a folder or zip of tiles", optional=True)
        self.add_option("--dem", advanced(more))
        # After the other sources, so that it only fills in what they lack
        fetched = QgsProcessingParameterBoolean(
            "COPERNICUS", "Download Copernicus terrain where there is no other", False
        )
        self.add_option("--dem=copernicus", fetched)
        self.add_option(
            "--smooth-earth",
            advanced(QgsProcessingParameterBoolean("SMOOTH_EARTH", "No terrain: a smooth Earth", False)),
        )
        self.add_option(
            "--missing=sea", advanced(QgsProcessingParameterBoolean("MISSING_SEA", "No data is sea", False))
        )
        for flag, name, label in (
            ("--dem-units=ft", "DEM_FEET", "Heights are in feet, where the terrain declares no unit"),
            ("--sea-floor=surface", "SEA_SURFACE", "Level the sea floor"),
        ):
            self.add_option(flag, advanced(QgsProcessingParameterBoolean(name, label, False)))
        self.add_option(
            "--resolution", advanced(number("RESOLUTION", "Resolution: coarsen finer terrain to (m)", optional=True))
        )

    def add_strict(self) -> None:
        label = "Strict: refuse a row that needs an assumption about its own equipment or geometry"
        self.add_option("--strict", advanced(QgsProcessingParameterBoolean("STRICT", label, False)))

    def options(self, job: Job) -> list[str]:
        """The terrain, and every option that has a value."""
        values, arguments = (job.parameters, job.context), []
        if job.parameters.get("DEM"):
            arguments += dem_options(self.parameterAsRasterLayer(values[0], "DEM", values[1]))
        for name, flag in self._flags.items():
            definition = self.parameterDefinition(name)
            if definition.type() == "boolean":
                arguments += [flag] if self.parameterAsBoolean(values[0], name, values[1]) else []
            elif job.parameters.get(name, definition.defaultValue()) not in (None, ""):
                read = self.parameterAsDouble if definition.type() == "number" else self.parameterAsString
                arguments.append(f"{flag}={read(values[0], name, values[1])}")
        if not any(argument.startswith(("--dem=", "--smooth-earth")) for argument in arguments):
            raise ValueError("Choose a terrain layer, Copernicus, or a smooth Earth under the advanced parameters.")
        return arguments

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        with tempfile.TemporaryDirectory(prefix="geoitu") as folder, self.engines.borrowed() as engine:
            try:
                return self.compute(Job(parameters, context, feedback, Path(folder), engine, []))
            except CancelledError:
                # Not an empty result, which a model would carry on with.
                raise QgsProcessingException("Cancelled.") from None
            except (EngineError, ValueError) as error:
                raise QgsProcessingException(str(error).replace(folder + "/", "")) from None
