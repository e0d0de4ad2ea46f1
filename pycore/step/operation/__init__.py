"""When the turbine runs, and at what power: what the supervisor decides from."""
