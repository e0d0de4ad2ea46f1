"""Sweeps: one case over many winds, seeds, faults and controllers, and what they add up to."""
