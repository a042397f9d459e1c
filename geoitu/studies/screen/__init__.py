"""Proposed earth stations against the receivers of a register."""
