"""pydiscon: a self-tuning wind turbine controller, loaded as a DISCON library.

The public Python API is the names in `__all__`. Everything else may change between releases.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from pycore.errors import PydisconError
from pycore.installation import library_path

__all__ = [
    "Addition",
    "Controller",
    "Demands",
    "Measurements",
    "Plugin",
    "PydisconError",
    "Signals",
    "library_path",
]

if TYPE_CHECKING:
    from pycore.runtime.plugin import Addition, Plugin
    from pycore.runtime.signals import Signals
    from pycore.sim.measurements import Demands, Measurements
    from pycore.sim.stepping import Controller
else:
    # When first used, since the command line and the bridge's listener start without NumPy.
    _MODULE_OF = {
        "Addition": "runtime.plugin",
        "Controller": "sim.stepping",
        "Demands": "sim.measurements",
        "Measurements": "sim.measurements",
        "Plugin": "runtime.plugin",
        "Signals": "runtime.signals",
    }

    def __getattr__(name: str) -> object:
        if name not in _MODULE_OF:
            raise AttributeError(f"module 'pycore' has no attribute {name!r}")
        globals()[name] = getattr(import_module(f"pycore.{_MODULE_OF[name]}"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
