"""`discon init` and `discon doctor`: from a deck to a configuration that works in it."""
