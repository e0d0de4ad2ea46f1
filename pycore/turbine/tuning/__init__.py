"""Tunes the baseline controller from the description and the ratings."""
