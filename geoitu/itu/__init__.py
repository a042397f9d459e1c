"""The ITU-R Recommendations as pure functions on numbers and arrays."""
