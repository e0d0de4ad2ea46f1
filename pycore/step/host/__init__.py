"""The host's array and clock, and a wrapped controller."""
