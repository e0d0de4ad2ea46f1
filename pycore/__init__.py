"""pydiscon: a self-tuning wind turbine controller, loaded as a DISCON library.

The public Python API is the names in `__all__`. Everything else may change between releases.
"""

from pycore.errors import PydisconError
from pycore.installation import library_path

__all__ = ["PydisconError", "library_path"]
