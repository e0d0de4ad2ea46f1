"""The turbine calibrates its own azimuth and root gauges against gravity, which is a known load.

IEC 61400-13 uses gravity in the same way. Moments here are shares of gravity's on one blade.
"""
