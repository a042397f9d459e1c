"""The colours of results, in plots and layer styles alike. They stay apart for colour-blind readers."""

# Okabe and Ito's palette
VERMILION = "#d55e00"
BLUE = "#0072b2"
ORANGE = "#e69f00"
GREEN = "#009e73"
GREY = "#666666"

EXCLUDED = VERMILION
UNASSESSED = BLUE
VERDICTS = {"pass": BLUE, "fail": VERMILION, "unassessed": ORANGE, "not_applicable": GREY}
RAY_STATUSES = {"clear": GREEN, "grazing": ORANGE, "blocked": VERMILION, "unassessed": UNASSESSED}
GROUND = "#cbbfa8"
GROUND_EDGE = "#6b5d45"
_BANDS = ("#f08a24", "#d9480f", "#a61e4d", "#5f1a6b", "#240a45")


def band_colours(count: int) -> list[str]:
    """A colour for each of a zone's `count` bands: the further over the limit, the darker."""
    if count == 1:
        return [EXCLUDED]
    if count <= len(_BANDS):
        return [_BANDS[index * (len(_BANDS) // count)] for index in range(count)]
    # There are more bands than colours, so neighbours share one.
    return [_BANDS[index * len(_BANDS) // count] for index in range(count)]
