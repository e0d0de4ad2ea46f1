"""A first call that needs neither NumPy nor the analyses: `analysis.instant_start`."""
