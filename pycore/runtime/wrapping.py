"""The life cycle of a wrapped library: loading, messages, checkpoints and its last call."""

import filecmp
import weakref
from collections.abc import Sequence
from pathlib import Path

from pycore.config.schema import Setup
from pycore.errors import PydisconError
from pycore.installation import library_path
from pycore.runtime.library import Library
from pycore.step.host.records import Record

_LAST_CALL = -1
# A library keeps its state in globals, so one file can serve one turbine.
_in_use: weakref.WeakValueDictionary[tuple[int, int], "Wrapping"] = weakref.WeakValueDictionary()


class Wrapping:
    def __init__(self, setup: Setup, outname: str) -> None:
        wrap = setup.config.wrap
        assert wrap.controller is not None
        path, infile = map(setup.path, wrap.controller)
        if not path.is_file():
            raise PydisconError(f"{path} does not exist; correct `wrap.controller`.")
        if filecmp.cmp(path, library_path(), shallow=False):
            raise PydisconError(f"{path} is pydiscon itself; name another in `wrap.controller`.")
        self._key = path.stat().st_dev, path.stat().st_ino
        if self._key in _in_use:
            raise PydisconError(
                f"{path} already controls another turbine in this process; give each turbine a "
                "copy of its own in `wrap.controller`."
            )
        self.library = Library(path, infile, outname, wrap.function)
        self._outname, self._news = outname, ""
        _in_use[self._key] = self

    def channels(self) -> str:
        return self.library.take_channels(self._outname)

    def hear(self, outcome: int) -> None:
        """Raises its failure."""
        self._news = self.library.report(outcome)

    def pass_checkpoint(self, path: Path, records: Sequence[float]) -> None:
        """To save or to restore, as the host's status says. Its file lies beside ours."""
        self._news = self.library.call_in_place(records, path.with_name(f"{path.name}.wrapped"))

    def finish(self, records: Sequence[float]) -> None:
        """A host that starts again without a last call gets one made for it."""
        status = records[Record.STATUS.at]
        try:
            records[Record.STATUS.at] = _LAST_CALL  # type: ignore[index]
            self._news = self.library.call_in_place(records)
        except PydisconError as error:
            self._news = str(error)
        finally:
            records[Record.STATUS.at] = status  # type: ignore[index]
            self.release()

    def release(self) -> None:
        """So that the next turbine finds the library free and fresh."""
        self.library.unload()
        del _in_use[self._key]

    def news(self) -> str:
        news, self._news = self._news, ""
        return f"{self.library.path.name} says: {news}" if news else ""
