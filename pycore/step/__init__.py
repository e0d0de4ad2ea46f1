"""All that runs at every step. It allocates nothing, takes no lock and does no I/O.

It is plain Python, which the build also translates to C: see `block.py`. Units are SI and angles
radians. Speeds and torques are on the generator side unless named otherwise.
"""
