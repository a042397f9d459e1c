"""Telling a database's URL from a file's name, and keeping its password out of sight."""

import re

_PASSWORD = re.compile(r"""(\b[\w+]{2,}:[/\\]+[^:/\\@\s]*:).*@|(password\s*=\s*)(?:'[^']*'|[^\s&]+)""", re.IGNORECASE)


def is_database(target: object) -> bool:
    """Mistyped URLs count too: as file names they would be quoted, password and all."""
    text = str(target)
    return bool(re.match(r"\s*(postg\w*:|[\w+:]{2,}://)", text, re.I) or re.search(r"password\s*=", text, re.I))


def without_passwords(text: str) -> str:
    """Also where a URL was taken for a path, which drops one of its slashes."""

    def hidden(match: re.Match[str]) -> str:
        return match[0] if match[0].endswith(":PASSWORD@") else f"{match[1]}***@" if match[1] else f"{match[2]}***"

    return _PASSWORD.sub(hidden, text)
