"""The edition of each Recommendation that is applied, for the record of a run."""

__all__: list[str] = []

_EDITIONS = {
    "47 CFR 101.145": "2012",
    "47 CFR 25.204": "2024",
    "47 CFR 25.205": "2020",
    "47 CFR 25.209": "2016",
    "RR Appendix 7": "2024",
    "F.699": "8",
    "F.1245": "3",
    "F.1247": "3",
    "F.1249": "2",
    "F.1336": "5",
    "P.452": "18",
    "P.526": "as in P.452-18",
    "P.530": "19",
    "P.619": "3",
    "P.676": "13",
    "P.835": "6",
    "P.2108": "1",
    "S.465": "6",
    "S.580": "6",
    "SF.406": "8",
    "SF.1719": "0",
}


def editions_of(*recommendations: str) -> dict[str, str]:
    return {name: _EDITIONS[name] for name in recommendations}
