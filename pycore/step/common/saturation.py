"""Bounds on a value and on its change."""


def clamp(value: float, low: float, high: float) -> float:
    """NaN gives `low`. In this form, each line is one instruction and no branch."""
    value = value if value > low else low
    return value if value < high else high


def approach(value: float, target: float, most: float) -> float:
    """`value` moved towards `target` by at most `most`."""
    return clamp(target, value - most, value + most)
