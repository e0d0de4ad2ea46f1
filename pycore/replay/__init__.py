"""The monitors over recorded logs."""
