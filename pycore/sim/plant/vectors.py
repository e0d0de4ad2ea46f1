"""Three-vectors, as tuples that compile to C structures."""

from __future__ import annotations

import cython

if not cython.compiled:
    Vector = tuple[float, float, float]


def add(a: Vector, b: Vector) -> Vector:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


def scale(factor: float, a: Vector) -> Vector:
    return factor * a[0], factor * a[1], factor * a[2]


def mix(first: float, a: Vector, second: float, b: Vector) -> Vector:
    return first * a[0] + second * b[0], first * a[1] + second * b[1], first * a[2] + second * b[2]


def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


def turn(rotation: Vector, a: Vector) -> Vector:
    """`a` after a small rotation, to second order."""
    swept = cross(rotation, a)
    return add(a, mix(1.0, swept, 0.5, cross(rotation, swept)))
