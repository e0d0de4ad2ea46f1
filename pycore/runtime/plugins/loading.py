"""Makes the plug-in that the configuration names, and checks what it declares.

A mistake in naming or declaring it refuses the start. An exception in its code costs only itself.
"""

import inspect
import itertools
import re
import sys
import traceback
import weakref
from collections.abc import Mapping
from math import radians
from pathlib import Path
from types import ModuleType
from typing import Any

from pycore.config.schema import Config, Setup
from pycore.errors import PydisconError
from pycore.feature.journal import Journal
from pycore.installation import cure_for_import
from pycore.logs.channels import CHANNELS
from pycore.logs.writer import Column
from pycore.runtime.plugins.interface import Plugin, overrides
from pycore.runtime.real_time.timekeeping import TIMING_COLUMNS
from pycore.signals import LOGGED, MEASURED
from pycore.step.additions.plugin_demands import MOST_CHANNELS

FAILED = "plugin failed"  # the journal's topic, as for any feature
# What was added, within the plug-in's bounds.
_ADDED_COLUMNS = (
    Column("TqPlugin", "kN-m", 1e3),
    *(Column(f"PitchPlugin{blade}", "deg", radians(1)) for blade in (1, 2, 3)),
)
_module_numbers = itertools.count(1)


def describe_failure(error: BaseException, file: str) -> str:
    """With the innermost line in the plug-in's own `file`, since that is the one to change."""
    frames = traceback.extract_tb(error.__traceback__)
    places = [(frame.filename, frame.lineno) for frame in frames]
    text = "".join(traceback.format_exception_only(error)).strip()
    if isinstance(error, SyntaxError):
        places.append((error.filename or file, error.lineno))
        text = f"{type(error).__name__}: {error.msg}"
    name, line = ([place for place in places if place[0] == file] or places)[-1]
    return f"{name}, line {line}, raised {' '.join(text.split())[:500].rstrip('.')}"


def say_failure(journal: Journal, cause: str) -> None:
    cause = cause.encode(errors="replace").decode()  # the findings file takes only valid text
    text = f"Control goes on, but the plug-in is off: {cause}. {cure_for_import(cause)}"
    journal.say_once(FAILED, text.strip())


def load_plugin(setup: Setup, journal: Journal) -> Plugin | None:
    """None if there is none, or it has raised."""
    named = setup.config.plugin
    if named.file is None or named.class_name is None:
        return None
    path, settings = setup.path(named.file), named.settings or {}
    try:
        source = path.read_bytes()
    except OSError as error:
        raise PydisconError(
            f"cannot read the plug-in {path} ({error.strerror}); correct `plugin.file`."
        ) from None
    # A module for each start, so that a farm's turbines share no globals, and an edit is seen.
    module = ModuleType(f"_pydiscon_plugin_{next(_module_numbers)}")
    module.__file__, sys.modules[module.__name__] = str(path), module
    weakref.finalize(journal, sys.modules.pop, module.__name__, None)
    try:
        exec(compile(source, path, "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        say_failure(journal, describe_failure(error, str(path)))
        return None
    kind = _class_in(module, named.class_name, path, settings)
    try:
        return kind(**settings)
    except (Exception, SystemExit) as error:
        say_failure(journal, describe_failure(error, str(path)))
        return None


def _class_in(module: ModuleType, name: str, path: Path, settings: dict[str, Any]) -> type[Plugin]:
    kinds = {
        key: kind
        for key, kind in vars(module).items()
        if isinstance(kind, type) and issubclass(kind, Plugin) and kind is not Plugin
    }
    if name not in kinds:
        remedy = f"set `plugin.class_name` to {' or '.join(kinds)}" if kinds else "write one"
        raise PydisconError(f"{path} has no class {name} derived from pycore.Plugin; {remedy}.")
    try:
        inspect.signature(kinds[name]).bind(**settings)
    except TypeError as error:
        raise PydisconError(
            f"`plugin.settings` do not fit the constructor of {name} ({error}); correct them."
        ) from None
    return kinds[name]


def columns_of(plugin: Plugin, config: Config) -> tuple[Column, ...]:
    """What it adds to the log. Raises if it cannot run as it is declared."""
    name = f"the plug-in {type(plugin).__name__}"
    if not (overrides(plugin, "on_window") or overrides(plugin, "on_step")):
        raise PydisconError(f"{name} would never be called; give it `on_window` or `on_step`.")
    if overrides(plugin, "on_step") and config.real_time.enabled:
        raise PydisconError(
            f"{name} has `on_step`, for which each step would wait; use `on_window` alone, or "
            "leave out `real_time.enabled`."
        )
    if not isinstance(plugin.channels, Mapping) or len(plugin.channels) > MOST_CHANNELS:
        raise PydisconError(
            f"the `channels` of {name} must be a dict of at most {MOST_CHANNELS} names and their "
            'units, such as {"Thrust": "N"}.'
        )
    taken = {column.name.lower() for column in _ADDED_COLUMNS + TIMING_COLUMNS}
    for signal, channel in CHANNELS.items():
        if signal in LOGGED or signal in MEASURED:  # these win over any alias
            taken.update(map(str.lower, (signal, channel.column)))
    for column, unit in plugin.channels.items():
        if not (_fits(r"[A-Za-z]\w{0,39}", column) and _fits(r"[!-~]{1,20}", unit)):
            raise PydisconError(
                f"{name} has the channel {column!r} in {unit!r}; write a name in ASCII letters, "
                'digits and underscores, and a unit without spaces, or "-" for none.'
            )
        if column.lower() in taken:
            raise PydisconError(f"the channel {column} of {name} is a name in use; choose another.")
        taken.add(column.lower())
    return _ADDED_COLUMNS + tuple(itertools.starmap(Column, plugin.channels.items()))


def _fits(pattern: str, text: object) -> bool:
    return isinstance(text, str) and re.fullmatch(pattern, text, re.ASCII) is not None
