"""Ice on a blade: what it does to modes and polars, where it lies, and whether running is safe.

After two papers of 2016 by S. Gantasala, J.-C. Luneno and J.-O. Aidanpää: "Detection of ice mass
based on the natural frequencies of wind turbine blade", Wind Energy Science Discussions, and
"Influence of Icing on the Modal Behavior of Wind Turbine Blades", Energies 9, 862.
"""
