"""Sensors and actuators between a simulator and a DISCON library.

The rig works on the host's array, so the same one serves the built-in turbine and OpenFAST.
"""
