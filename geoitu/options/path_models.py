"""The path models, each declared once. Other code asks a model's description, and never compares its name."""

from collections.abc import Callable, Mapping
from typing import Literal, NamedTuple


class ModelDescription(NamedTuple):
    """What is known of a path model without loading its code."""

    # On plots and in messages
    label: str
    # What follows the label in a list of choices
    summary: str
    # What follows the name in the help of `model`
    help: str
    # "module:class" of its `PathModel`, which is imported on first use
    implementation: str
    # Those whose editions a run records, besides the link budget's own
    recommendations: tuple[str, ...]
    # Of the options that some model lacks, those that this one takes. The others are refused.
    options: tuple[str, ...]
    # Whether it has troposcatter or ducting, which carry a signal far beyond the horizon
    reaches_beyond_horizon: bool
    # Whether the air that it assumes depends on where the site is
    depends_on_place: bool
    # For an option that it refuses, the reason, where a user would not guess it
    refusals: Mapping[str, str] = {}

    @property
    def has_percent(self) -> bool:
        """Whether its loss is for a percentage of time."""
        return "percent" in self.options

    @property
    def has_short_term(self) -> bool:
        """Whether it can apply a short-term limit as well as the long-term one."""
        return "short_term_percent" in self.options

    @property
    def uses_climatic_zones(self) -> bool:
        """Whether it tells sea from land."""
        return "climatic_zones" in self.options

    @property
    def uses_cover(self) -> bool:
        """Whether it reads land cover or climatic zones, which then enter a zone's fingerprint."""
        return "land_cover" in self.options or self.uses_climatic_zones


# For editors to complete. The type checker refuses to declare a name that is missing here.
ModelName = Literal["sf1719", "p452"]

MODELS: dict[str, ModelDescription] = {}
# The choices of the option `model`: each name, and its text in a list
MODEL_CHOICES: dict[str, str] = {}


def declare(name: ModelName, model: ModelDescription) -> None:
    MODELS[name] = model
    MODEL_CHOICES[name] = f"{model.label}: {model.summary}"


declare(
    "sf1719",
    ModelDescription(
        label="SF.1719",
        summary="line of sight and diffraction",
        help="has line of sight and diffraction.",
        implementation="geoitu.propagation.sf1719:Sf1719",
        recommendations=("SF.1719", "P.526"),
        options=("earth_radius_km",),
        reaches_beyond_horizon=False,
        depends_on_place=False,
    ),
)
declare(
    "p452",
    ModelDescription(
        label="P.452",
        summary="all clear-air mechanisms",
        help="adds ducting, troposcatter, clutter and the short-term limit.",
        implementation="geoitu.propagation.p452.model:P452",
        recommendations=("P.452",),
        options=(
            "percent",
            "delta_n",
            "n0",
            "polarisation",
            "short_term_percent",
            "short_term_db",
            "climatic_zones",
            "land_cover",
            "land_cover_classes",
        ),
        reaches_beyond_horizon=True,
        depends_on_place=True,
        refusals={"earth_radius_km": "`delta_n` sets the Earth's radius"},
    ),
)

# The default of most studies, and that of the two which study an earth station's application
QUICK_MODEL: ModelName = "sf1719"
FULL_MODEL: ModelName = "p452"


def models_that(qualifies: Callable[[ModelDescription], bool]) -> str:
    """The models that qualify, as a message names them: "`model='a'` or `model='b'`"."""
    return " or ".join(f"`model={name!r}`" for name, model in MODELS.items() if qualifies(model))


def model_label(stored_name: str | None) -> str:
    """The label for a stored row's `model`. The oldest rows have none, and a later release may know more models."""
    name = stored_name or QUICK_MODEL
    return MODELS[name].label if name in MODELS else name
