"""A transmitter against F.1249 and F.1247."""
