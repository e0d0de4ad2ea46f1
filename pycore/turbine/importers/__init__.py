"""Readers of other programs' turbine and controller files."""
