"""One of the engine's options as a parameter of Processing, named like its flag."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
)

_UNITS = {"M": "m", "KM": "km", "DEG": "°", "LON": "°, east positive", "GHZ": "GHz", "MHZ": "MHz", "DB": "dB", "P": "%"}
_UNITS.update({"G_M3": "g/m³", "DBM_M2_MHZ": "dBm/m²/MHz", "DBI": "dBi", "DB,DB,...": "dB, as 10,20"})


def advanced(parameter: Any) -> Any:
    parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return parameter


def name_of(flag: str) -> str:
    return flag.lstrip("-").replace("-", "_").upper()


def parameter_of(option: dict[str, Any], default: Any) -> Any:
    kind, name, is_optional = option["kind"], name_of(option["flag"]), not option["is_needed"]
    label = option["label"] + (f" ({_UNITS[option['unit']]})" if option["unit"] in _UNITS else "")
    if kind in ("number", "count"):
        types = QgsProcessingParameterNumber.Type
        made = QgsProcessingParameterNumber(
            name, label, types.Double if kind == "number" else types.Integer, default, is_optional
        )
    elif kind == "switch":
        made = QgsProcessingParameterBoolean(name, label, False)
    elif kind in ("choice", "choices"):
        made = QgsProcessingParameterEnum(
            name, label, list(option["choices"]), kind == "choices", default, is_optional, True
        )
    elif option["endings"]:
        formats = ";;".join(f"{ending[1:].upper()} files (*{ending})" for ending in option["endings"])
        made = QgsProcessingParameterFileDestination(name, label, formats, None, True, False)
    elif kind in ("path", "register", "sources"):
        kinds = QgsProcessingParameterFile.Behavior
        made = QgsProcessingParameterFile(
            name, label, kinds.Folder if option["unit"] == "FOLDER" else kinds.File, optional=True
        )
    else:
        text = ",".join(f"{part:g}" for part in default) or None if isinstance(default, list) else default
        made = QgsProcessingParameterString(name, label, text, kind == "pairs", is_optional)
    made.setHelp(option["help"])
    return made
