"""Builds the step from the configuration."""
