"""A small symmetric solver. Calling LAPACK would cost more than the sums at this size."""

from __future__ import annotations

import cython

if not cython.compiled:
    from math import sqrt


def factorise(matrix: list[float], size: int) -> None:
    """Replace the lower triangle by its Cholesky factor, with the diagonal inverted."""
    for row in range(size):
        for column in range(row + 1):
            rest = matrix[row * size + column]
            for inner in range(column):
                rest -= matrix[row * size + inner] * matrix[column * size + inner]
            matrix[row * size + column] = (
                1.0 / sqrt(rest) if column == row else rest * matrix[column * size + column]
            )


def solve(factor: list[float], load: list[float], result: list[float], size: int) -> None:
    for row in range(size):
        rest = load[row]
        for inner in range(row):
            rest -= factor[row * size + inner] * result[inner]
        result[row] = rest * factor[row * size + row]
    for row in range(size - 1, -1, -1):
        rest = result[row]
        for inner in range(row + 1, size):
            rest -= factor[inner * size + row] * result[inner]
        result[row] = rest * factor[row * size + row]
