"""The built-in turbine's compiled physics.

Axes are OpenFAST's: x downwind, y to the left looking downwind, z up. A blade's own axes are
coned and turn with the rotor but not with pitch: x out of plane, y towards the trailing edge,
z along the span.
"""
