"""What the algorithms share: terrain, options that become flags, and the engine."""

from __future__ import annotations

import json
import tempfile
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingOutputString,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFile,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)

from ..common.layers import dem_options
from ..common.rows import plain_value
from ..common.source import COMMANDS, TERMINALS
from ..engine.client import CancelledError, Engine, EngineError
from ..engine.pool import EnginePool
from .parameters import advanced, parameter_of

_NOT_OFFERED = ("--output", "--overwrite", "--sites", "--missing", "--sea-floor")
_PROMINENT = (
    *(
        "--model",
        "--satellite",
        "--azimuth",
        "--elevation",
        "--terminal-height",
        "--max-distance",
        "--bands",
        "--rules",
    ),
    *("--step", "--percent", "--flux", "--height", "--population", "--update", "--skip-invalid", "--channels", "--on"),
)


class Job(NamedTuple):
    """One run of an algorithm."""

    parameters: dict[str, Any]
    context: Any
    feedback: Any
    folder: Path
    engine: Engine
    answers: list[dict[str, Any]]
    # The files that its options write, by their parameters
    files: dict[str, str]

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


class GeoituAlgorithm(QgsProcessingAlgorithm):
    """A subclass's docstring is its help, and its name in lower case is its command's."""

    engines = EnginePool()
    title = section = ""
    # Options that the algorithm fills in itself, and defaults for those that the engine needs
    own_flags: tuple[str, ...] = ()
    defaults: ClassVar[dict[str, Any]] = {}

    def name(self) -> str:
        return type(self).__name__.lower()

    def displayName(self) -> str:
        return self.title

    def shortHelpString(self) -> str:
        return "\n".join(" ".join(paragraph.split()) for paragraph in (self.__doc__ or "").split("\n\n"))

    def createInstance(self) -> GeoituAlgorithm:
        return type(self)()

    def group(self) -> str:
        return self.section

    def groupId(self) -> str:
        return self.section.lower().replace(" ", "_")

    def initAlgorithm(self, config: Any = None) -> None:
        self._flags: dict[str, str] = {}
        self.add_inputs()
        taken = {*_NOT_OFFERED, *self.own_flags, *self._flags.values()}
        for option in self.engine_options.values():
            if (flag := option["flag"]) and flag not in taken:
                parameter = parameter_of(option, self.defaults.get(flag, option["default"]))
                is_prominent = option["is_needed"] or option["endings"] or flag in _PROMINENT
                self.add_option(flag, parameter if is_prominent else advanced(parameter))
        self.add_outputs()
        self.addOutput(QgsProcessingOutputString("RESULT", "The whole result, as JSON"))

    @property
    def engine_options(self) -> dict[str, dict[str, Any]]:
        return COMMANDS[self.name()]

    def add_inputs(self) -> None:
        """Those that a map gives in its own way. All other options follow from the engine's catalogue."""

    def add_outputs(self) -> None:
        """Beyond the files that options name."""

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

    def add_terminal(self, default: str | None = TERMINALS[0]) -> None:
        presets = QgsProcessingParameterEnum("TERMINAL", "Terminal", TERMINALS, False, default, default is None, True)
        self.add_option("--terminal", presets)
        label = "Terminal file, in place of the preset"
        self.add_option(
            "--terminal", advanced(QgsProcessingParameterFile("TERMINAL_FILE", label, extension="toml", optional=True))
        )

    def _words(self, job: Job, name: str, flag: str) -> list[str]:
        definition, where = self.parameterDefinition(name), (job.parameters, name, job.context)
        if definition.type() == "boolean":
            return [flag] if self.parameterAsBoolean(*where) else []
        if plain_value(job.parameters.get(name, definition.defaultValue())) in (None, "", []):
            return []
        if definition.isDestination():
            job.files[name] = self.parameterAsFileOutput(*where)
            return [f"{flag}={job.files[name]}"]
        if definition.type() == "number":
            return [f"{flag}={self.parameterAsDouble(*where):.15g}"]
        if definition.type() == "enum" and definition.allowMultiple():
            return [f"{flag}={','.join(self.parameterAsEnumStrings(*where))}"]
        return [f"{flag}={line}" for line in self.parameterAsString(*where).splitlines() if line.strip()]

    def options(self, job: Job) -> list[str]:
        """The terrain, and every option that has a value."""
        arguments = []
        if self.parameterDefinition("COPERNICUS") and job.parameters.get("DEM"):
            arguments += dem_options(self.parameterAsRasterLayer(job.parameters, "DEM", job.context))
        arguments += [word for name, flag in self._flags.items() for word in self._words(job, name, flag)]
        if self.parameterDefinition("COPERNICUS") and not any(
            a.startswith(("--dem=", "--smooth-earth")) for a in arguments
        ):
            raise ValueError("Choose a terrain layer, Copernicus, or a smooth Earth under the advanced parameters.")
        return arguments

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        with tempfile.TemporaryDirectory(prefix="geoitu") as folder, self.engines.borrowed() as engine:
            try:
                results = self.compute(job := Job(parameters, context, feedback, Path(folder), engine, [], {}))
                return {**job.files, **results, "RESULT": json.dumps(job.answers[-1] if job.answers else None)}
            except CancelledError:
                # Not an empty result, which a model would carry on with.
                raise QgsProcessingException("Cancelled.") from None
            except (EngineError, ValueError) as error:
                raise QgsProcessingException(str(error).replace(folder + "/", "")) from None
