"""How blades that differ in pitch or mass show in the rotor's 1P, and the estimate of both."""
