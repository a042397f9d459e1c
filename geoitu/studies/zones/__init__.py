"""SF.1719 exclusion zones over terrain."""
