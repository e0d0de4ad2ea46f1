"""Hosts for any DISCON library: the built-in turbine, OpenFAST, and replay of a log."""
