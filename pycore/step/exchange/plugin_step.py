"""Pauses each step between measuring and acting, so that a plug-in acts on the same step."""

from pycore.step.block import Block, entry
from pycore.step.common.rows import Rows
from pycore.step.controller import Controller
from pycore.step.exchange.log_row import fill_row
from pycore.step.machine import FFI, STEP_SERVICE, Records


class PluginStep(Block):
    """While `paused`, `row` holds the step's signals. Once not `wanted`, steps run through."""

    controller: Controller
    row: Rows
    records: Records
    wanted: bool = True
    paused: bool = False

    def __init__(self, controller: Controller) -> None:
        self.controller, self.records = controller, FFI.NULL
        self.row = Rows(1, controller.window.rows.width)

    @entry
    def update(self, records: Records) -> int:
        if not self.wanted:
            return self.controller.update(records)
        if not self.controller.read_inputs(records):
            return self.controller.write_outputs(records)
        fill_row(self.controller, self.row.cells, records)
        self.records, self.paused = records, True
        return STEP_SERVICE

    def resume(self) -> bool:
        """Within the same call of the host. True if the runtime has something more to do."""
        self.paused = False
        self.controller.control(self.records)
        return self.controller.write_outputs(self.records)
