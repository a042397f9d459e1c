"""Registers and antenna files in; layers, databases, plots and reports out."""
