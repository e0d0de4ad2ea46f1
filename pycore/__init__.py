"""pydiscon: a self-tuning wind turbine controller, loaded as a DISCON library.

The public Python API is the names in `__all__`. Everything else may change between releases.
"""

from pycore.errors import PydisconError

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

TYPE_CHECKING = False  # `typing` would slow the library's first call
if TYPE_CHECKING:
    from pycore.api.controller import Controller
    from pycore.api.measurements import Demands, Measurements
    from pycore.installation import library_path
    from pycore.runtime.plugins.interface import Addition, Plugin
    from pycore.runtime.plugins.signals import Signals
else:
    # When first used, since the command line and the bridge's listener start without NumPy.
    _MODULE_OF = {
        "Addition": "runtime.plugins.interface",
        "Controller": "api.controller",
        "Demands": "api.measurements",
        "Measurements": "api.measurements",
        "Plugin": "runtime.plugins.interface",
        "Signals": "runtime.plugins.signals",
        "library_path": "installation",
    }

    def __getattr__(name: str) -> object:
        from importlib import import_module

        if name not in _MODULE_OF:
            raise AttributeError(f"module 'pycore' has no attribute {name!r}")
        globals()[name] = getattr(import_module(f"pycore.{_MODULE_OF[name]}"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
