"""Reads shear, yaw misalignment and upflow from the blades' 1P root moments.

After M. Bertelè, "Sensing from rotor harmonics — Application to wind estimation and imbalance
correction", dissertation, TU München, 2020.
The filter itself runs in `pycore.step.monitors.observer`.
"""
