"""Bounds on a value and on its change."""


def clamp(value: float, low: float, high: float) -> float:
    """NaN gives `low`."""
    if value > high:
        return high
    return value if value >= low else low


def approach(value: float, target: float, most: float) -> float:
    """`value` moved towards `target` by at most `most`."""
    return clamp(target, value - most, value + most)
