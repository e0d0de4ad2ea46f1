"""Whether a log is of the turbine that the configuration describes."""
