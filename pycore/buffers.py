"""Checked pointers into flat NumPy arrays. The caller keeps the array alive.

A memory view triples the size of its module, and of each that imports a .pxd with one. So only
this module uses them, and not in its .pxd.
"""

from typing import Any

import cython


def doubles(array: Any) -> Any:
    view = cython.declare(cython.double[::1], array)
    return cython.address(view[0])


def floats(array: Any) -> Any:
    view = cython.declare(cython.float[::1], array)
    return cython.address(view[0])
