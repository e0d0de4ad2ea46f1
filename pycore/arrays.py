"""Names for the array types that cross module boundaries."""

from typing import Any, TypeAlias

import numpy as np

Floats: TypeAlias = np.ndarray[Any, np.dtype[np.floating[Any]]]
Complexes: TypeAlias = np.ndarray[Any, np.dtype[np.complexfloating[Any, Any]]]
Mask: TypeAlias = np.ndarray[Any, np.dtype[np.bool_]]
Indices: TypeAlias = np.ndarray[Any, np.dtype[np.intp]]
