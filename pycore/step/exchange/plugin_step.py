"""Pauses each step between measuring and acting, so that a plug-in acts on the same step."""

from __future__ import annotations

from typing import Any

import cython
import numpy as np

if not cython.compiled:
    from pycore.buffers import doubles
    from pycore.step.common.machine import STEP_SERVICE
    from pycore.step.controller import Controller


class PluginStep:
    """While `paused`, `row` holds the step's signals. Once not `wanted`, steps run through."""

    def __init__(self, controller: Controller) -> None:
        self.controller = controller
        self.row = np.zeros(controller.window.rows.shape[1])
        self.cells = doubles(self.row)
        self.wanted, self.paused = True, False

    def update(self, records: list[float]) -> int:
        if not self.wanted:
            return self.controller.update(records)
        if not self.controller.sense(records):
            return self.controller.answer(records)
        self.controller.describe(self.cells, records)
        self.records, self.paused = records, True
        return STEP_SERVICE

    def resume(self) -> bool:
        """Within the same call of the host. True if the runtime has something more to do."""
        self.paused = False
        self.controller.act(self.records)
        return self.controller.answer(self.records)

    def addresses(self) -> tuple[int, int]:
        """As the controller's, in its place."""
        function, block = cython.cast(cython.p_void, step), cython.cast(cython.p_void, self)
        return cython.cast(cython.size_t, function), cython.cast(cython.size_t, block)


def step(block: Any, records: list[float]) -> int:
    return cython.cast(PluginStep, block).update(records)
