"""One pair's budget, in words."""

from geoitu.studies.explain import Explanation

_Row = list[str | float | None]
_PLACES = {"fail": "Excluded", "pass": "Not excluded", "unassessed": "Unassessed"}


def headline(found: Explanation) -> str:
    is_short = found.short_term_margin_db is not None and found.short_term_margin_db < found.margin_db
    margin_db = min(own for own in (found.margin_db, found.short_term_margin_db) if own is not None)
    limit = "limit" if found.short_term_margin_db is None else "short-term limit" if is_short else "long-term limit"
    level = f"{abs(margin_db):.1f} dB {'over' if margin_db < 0 else 'under'} the {limit} of {found.site_id}"
    if found.mechanism == "unknown":
        return f"{_PLACES[found.verdict]}: at worst {level}, over ground that is not all known"
    return f"{_PLACES[found.verdict]}: {level}, by {found.mechanism.replace('_', ' ')} over {found.distance_km:.2f} km"


def budget_table(found: Explanation, sender: str = "Terminal") -> tuple[dict[str, str], list[_Row]]:
    """Each heading with its number format, and a row for each term, with a column for each limit."""
    long_db, short_db = found.path_loss_db, found.short_term_loss_db
    rows: list[_Row] = [
        [f"{sender}'s power (dBW)", *[found.power_dbw] * 2],
        [f"+ {sender}'s gain (dBi)", *[found.terminal_gain_dbi] * 2],
        ["- Path loss (dB)", long_db, short_db],
        ["    free space", *[found.free_space_db] * 2],
        ["    gas", *[found.gas_db] * 2],
        ["    diffraction", found.diffraction_db, None],
        ["    focusing, ducting and troposcatter", found.weather_db if found.percent else None, None],
        ["    (troposcatter alone)", found.troposcatter_db, found.short_term_troposcatter_db],
        ["    (ducting alone)", found.ducting_db, found.short_term_ducting_db],
        ["- Feeder or other loss (dB)", *[found.extra_loss_db] * 2],
        ["+ Receiver's gain (dBi)", *[found.receiver_gain_dbi] * 2],
        ["- Power outside its channel (dB)", *[found.bandwidth_correction_db] * 2],
        ["= Interference (dBW)", found.interference_dbw, short_db and found.interference_dbw + long_db - short_db],
        ["Limit (dBW)", found.max_interference_dbw, found.max_short_term_dbw],
        ["Margin (dB)", found.margin_db, found.short_term_margin_db],
    ]
    percents = [percent for percent in (found.percent, found.short_term_percent) if percent]
    limits = [f"{percent:g} % of the time" for percent in percents] or ["Long term"]
    if len(set(limits)) < len(limits):
        limits[-1] += ", short-term"
    columns = {"Term": ""} | dict.fromkeys(limits, ".1f")
    return columns, [row[: len(columns)] for row in rows if row[1] is not None]
