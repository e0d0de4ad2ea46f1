"""Calls the user's plug-in, and keeps what it does wrong from costing anything but itself."""

import inspect
import json
import sys
from collections.abc import Callable
from contextlib import suppress
from math import isfinite
from typing import Any

import numpy as np

from pycore.config.schema import Setup
from pycore.feature.base import Feature
from pycore.feature.journal import Journal
from pycore.logs.log import Log
from pycore.runtime.assembly.controller import plugin_bounds
from pycore.runtime.plugins.interface import Addition, Plugin, overrides
from pycore.runtime.plugins.loading import FAILED, describe_failure, say_failure
from pycore.runtime.plugins.signals import Signals
from pycore.step.additions.plugin_demands import FIRST_CHANNEL, FIRST_PITCH, NOTHING, TORQUE
from pycore.step.block import compiled
from pycore.step.common.rows import filled
from pycore.step.controller import Controller
from pycore.step.exchange.plugin_step import PluginStep


class _MalformedError(Exception):
    """The plug-in returned something that is no addition."""


class PluginRunning(Feature):
    """With no `plugin`, it does nothing. `plugin_step` is the step, if that has `on_step`."""

    name = "plugin"

    def __init__(
        self,
        setup: Setup,
        controller: Controller,
        journal: Journal,
        plugin: Plugin | None,
        individual_pitch: bool,
    ) -> None:
        self._controller, self._journal, self._plugin = controller, journal, plugin
        self._individual_pitch, self._had_plugin = individual_pitch, plugin is not None
        self._max_torque, self._max_pitch = plugin_bounds(setup.config)
        self._place_of: dict[str, int] = {}
        self.plugin_step: PluginStep | None = None
        if plugin is not None:
            self._place_of = {name: FIRST_CHANNEL + at for at, name in enumerate(plugin.channels)}
            if overrides(plugin, "on_step"):
                self.plugin_step = compiled(PluginStep(controller))

    def complete_step(self) -> bool:
        """If the step has paused for us. False if it then asks for nothing more."""
        plugin_step = self.plugin_step
        if plugin_step is None or self._plugin is None or not plugin_step.paused:
            return True
        try:
            if wanted := self._ask(self._plugin.on_step, plugin_step.row.array[0].tolist()):
                self._controller.additions.plugin.wanted = wanted
        finally:  # also at Ctrl-C in a notebook, which may step on
            has_news = plugin_step.resume()
        return has_news

    def on_window(self, window: Log) -> None:
        if self._plugin is not None and overrides(self._plugin, "on_window"):
            rows = filled(self._controller.window.rows)
            if wanted := self._ask(self._plugin.on_window, list(rows.T.copy())):
                adjustment = self._controller.adjustment
                adjustment.plugin, adjustment.sets_plugin = wanted, True
        self.flush_output()

    def flush_output(self) -> None:
        """Python is never finalised in a host, so what the plug-in printed would stay unseen."""
        if self._had_plugin:
            with suppress(AttributeError, OSError, ValueError):  # a host may have no stdout
                sys.stdout.flush()

    def abandon(self) -> None:
        """What it added goes: at once if it ran at each step, or else as any window's result."""
        self._plugin, adjustment = None, self._controller.adjustment
        adjustment.plugin, adjustment.sets_plugin = list(NOTHING), True
        if self.plugin_step is not None:
            self.plugin_step.wanted, self._controller.additions.plugin.wanted = False, list(NOTHING)

    def state(self) -> str | None:
        """As text, because the checkpoint's own JSON has no NaN. Saving never changes the run."""
        if self._plugin is None:
            return None
        if not overrides(self._plugin, "state"):
            return ""
        try:
            return json.dumps(self._plugin.state(), default=_plain)
        except (Exception, SystemExit) as error:
            cause = self._describe(error, self._plugin.state)
            self._journal.say(f"The checkpoint lacks the plug-in's state: {cause}.")
            return ""

    def resume(self, state: str | None) -> None:
        """From a checkpoint. One that had failed stays off."""
        plugin = self._plugin
        if plugin is None:
            if state is not None and FAILED not in self._journal.findings.topics:
                self._journal.say("The run goes on without the plug-in that it was saved with.")
        elif FAILED in self._journal.findings.topics:
            self.abandon()
        elif state and overrides(plugin, "restore"):
            try:
                plugin.restore(json.loads(state))
            except (Exception, SystemExit) as error:
                self._fail(self._describe(error, plugin.restore))
                self._controller.additions.plugin.wanted = list(NOTHING)
        else:
            self._journal.say(
                "The plug-in starts afresh; to go on bit for bit, it needs `state` and `restore`."
            )

    def _ask(
        self, method: Callable[[Signals[Any]], Addition | None], columns: list[Any]
    ) -> list[float] | None:
        try:
            addition = method(Signals(columns))
            return None if addition is None else self._checked(self._numbers(addition))
        except _MalformedError as error:
            file, line = _place(method)
            self._fail(f"`{method.__name__}` in {file}, line {line}, returned {error}")
        except (Exception, SystemExit) as error:
            self._fail(self._describe(error, method))
        return None

    def _numbers(self, addition: object) -> list[float]:
        if not isinstance(addition, Addition):
            raise _MalformedError(f"a {type(addition).__name__}, not a pycore.Addition or None")
        wanted, pitch = list(NOTHING), addition.pitch_rad
        try:
            wanted[TORQUE] = float(addition.torque_nm)
            offsets: Any = (pitch,) * 3 if isinstance(pitch, float) or not np.ndim(pitch) else pitch
            first, second, third = map(float, offsets)
            wanted[FIRST_PITCH:FIRST_CHANNEL] = first, second, third
            if addition.channels is not None:
                for name, value in addition.channels.items():
                    wanted[self._place_of[name]] = float(value)
        except KeyError as error:
            raise _MalformedError(f"the channel {error}, which its `channels` lack") from None
        except (TypeError, ValueError, AttributeError, OverflowError) as error:
            raise _MalformedError(
                "an addition that is not one torque, one or three pitch offsets and a number for "
                f"each channel ({error})"
            ) from None
        return wanted

    def _checked(self, wanted: list[float]) -> list[float]:
        """The step bounds them whatever they are. Here we say so."""
        torque, first, second, third = wanted[:FIRST_CHANNEL]
        say_once, most = self._journal.say_once, self._max_pitch
        if not (
            abs(torque) <= self._max_torque
            and abs(first) <= most
            and abs(second) <= most
            and abs(third) <= most
        ):
            if all(map(isfinite, wanted[:FIRST_CHANNEL])):
                key = "max_torque_ratio" if abs(torque) > self._max_torque else "max_pitch_deg"
                say_once(f"plugin {key}", f"`plugin.{key}` is clipping the plug-in.")
            else:
                for at in range(FIRST_CHANNEL):
                    wanted[at] = wanted[at] if isfinite(wanted[at]) else 0.0
                say_once("plugin nan", "The plug-in gave NaN or infinity, which counts as zero.")
        if not self._individual_pitch and len(set(wanted[FIRST_PITCH:FIRST_CHANNEL])) > 1:
            say_once(
                "plugin collective",
                "Only the mean of the plug-in's pitch offsets acts, since the host takes only "
                "collective pitch (Ptch_Cntrl in OpenFAST).",
            )
        return wanted

    def _describe(self, error: BaseException, method: Callable[..., object]) -> str:
        return describe_failure(error, _place(method)[0])

    def _fail(self, cause: str) -> None:
        say_failure(self._journal, cause)
        self.abandon()


def _place(method: Callable[..., object]) -> tuple[str, int]:
    code = getattr(inspect.unwrap(method), "__code__", None)
    return (code.co_filename, code.co_firstlineno) if code else ("compiled code", 0)


def _plain(value: object) -> object:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    raise TypeError(f"`state` returned a {type(value).__name__}, which cannot be stored")
