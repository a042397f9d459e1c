"""A transmitter against the limits that bind it."""
