"""The colours of results, in plots and layer styles alike. They stay apart for colour-blind readers."""

# Okabe and Ito's palette
VERMILION, BLUE, ORANGE, GREY = "#d55e00", "#0072b2", "#e69f00", "#666666"
GREEN = "#009e73"
EXCLUDED, UNASSESSED = VERMILION, BLUE
VERDICTS = {"pass": BLUE, "fail": VERMILION, "unassessed": ORANGE, "not_applicable": GREY}
GROUND, GROUND_EDGE = "#cbbfa8", "#6b5d45"
_BANDS = ("#f08a24", "#d9480f", "#a61e4d", "#5f1a6b", "#240a45")


def band_colours(count: int) -> list[str]:
    """Darker for each band further over the limit."""
    if count == 1:
        return [EXCLUDED]
    return [_BANDS[min(index * max(5 // count, 1), 4) if count <= 5 else index * 5 // count] for index in range(count)]
