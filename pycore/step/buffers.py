"""Checked pointers into flat NumPy arrays. The caller keeps the array alive.

Memory views double a module's compile time, so only this one uses them.
"""

from typing import Any

import cython


def doubles(array: Any) -> Any:
    return cython.address(array[0])


def floats(array: Any) -> Any:
    return cython.address(array[0])
