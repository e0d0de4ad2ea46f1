"""Detects and weighs ice from what a running turbine measures."""
