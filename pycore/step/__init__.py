"""All that runs every step. Compiled; allocates nothing, takes no lock and does no I/O.

Each block is a class with its C types in the `.pxd` beside it. Whatever a block declares
`public` there goes into checkpoints. Units are SI and angles radians. Speeds and torques are
on the generator side unless named otherwise.
"""
