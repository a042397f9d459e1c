"""One pair's budget, in words."""

from geoitu.studies.explain import Explanation

_Row = list[str | float | None]
_VERDICT_WORDS = {"fail": "Excluded", "pass": "Not excluded", "unassessed": "Unassessed"}


def _deciding_limit(budget: Explanation) -> tuple[str, float]:
    """The name of the limit with the smaller margin, and that margin in dB."""
    if budget.short_term_margin_db is None:
        return "limit", budget.margin_db
    if budget.short_term_margin_db < budget.margin_db:
        return "short-term limit", budget.short_term_margin_db
    return "long-term limit", budget.margin_db


def headline(budget: Explanation) -> str:
    """The verdict in one line, such as "Excluded: 3.2 dB over the limit of A1, by diffraction over 4.10 km"."""
    limit, margin_db = _deciding_limit(budget)
    verdict = _VERDICT_WORDS[budget.verdict]
    level = f"{abs(margin_db):.1f} dB {'over' if margin_db < 0 else 'under'} the {limit} of {budget.site_id}"
    if budget.mechanism == "unknown":
        return f"{verdict}: at worst {level}, over ground that is not all known"
    return f"{verdict}: {level}, by {budget.mechanism.replace('_', ' ')} over {budget.distance_km:.2f} km"


def _terms(budget: Explanation, sender: str) -> list[_Row]:
    """Each term's name, its long-term value and its short-term value. None is a value that does not apply."""

    def constant(name: str, value: float | None) -> _Row:
        return [name, value, value]

    short_term_dbw = None
    if budget.short_term_loss_db is not None:
        short_term_dbw = budget.interference_dbw + budget.path_loss_db - budget.short_term_loss_db
    return [
        constant(f"{sender}'s power (dBW)", budget.power_dbw),
        constant(f"+ {sender}'s gain (dBi)", budget.terminal_gain_dbi),
        ["- Path loss (dB)", budget.path_loss_db, budget.short_term_loss_db],
        constant("    free space", budget.free_space_db),
        constant("    gas", budget.gas_db),
        ["    diffraction", budget.diffraction_db, None],
        ["    focusing, ducting and troposcatter", budget.weather_db if budget.percent else None, None],
        ["    (troposcatter alone)", budget.troposcatter_db, budget.short_term_troposcatter_db],
        ["    (ducting alone)", budget.ducting_db, budget.short_term_ducting_db],
        constant("- Feeder or other loss (dB)", budget.extra_loss_db),
        constant("+ Receiver's gain (dBi)", budget.receiver_gain_dbi),
        constant("- Power outside its channel (dB)", budget.bandwidth_correction_db),
        ["= Interference (dBW)", budget.interference_dbw, short_term_dbw],
        ["Limit (dBW)", budget.max_interference_dbw, budget.max_short_term_dbw],
        ["Margin (dB)", budget.margin_db, budget.short_term_margin_db],
    ]


def _limit_headings(budget: Explanation) -> list[str]:
    """A heading for the long-term limit, and one for the short-term limit if there is one."""
    percents = [percent for percent in (budget.percent, budget.short_term_percent) if percent]
    headings = [f"{percent:g} % of the time" for percent in percents] or ["Long term"]
    if len(set(headings)) < len(headings):
        headings[-1] += ", short-term"
    return headings


def budget_table(budget: Explanation, sender: str = "Terminal") -> tuple[dict[str, str], list[_Row]]:
    """The interference budget as a table, with a row for each term and a column for each limit.

    Returns the number format of each column by its heading, and the rows. `sender` is the word for the interferer.
    """
    columns = {"Term": ""} | dict.fromkeys(_limit_headings(budget), ".1f")
    return columns, [row[: len(columns)] for row in _terms(budget, sender) if row[1] is not None]
