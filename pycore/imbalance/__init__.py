"""Finds rotor imbalance, tells pitch error from mass, and plans the correction.

After M. Bertelè, "Sensing from rotor harmonics — Application to wind estimation and imbalance
correction", dissertation, TU München, 2020.

An unevenness of the three blades is one complex number: Σ value[k] · exp(j · 2πk/3), with k from
0. A fault on one blade keeps its size in it. What all blades share drops out, and cannot be seen.
"""
