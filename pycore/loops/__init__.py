"""Measures a control loop's margins on the running turbine, and tunes the loop from them."""
