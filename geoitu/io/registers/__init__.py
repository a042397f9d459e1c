"""Reading registers of sites."""
