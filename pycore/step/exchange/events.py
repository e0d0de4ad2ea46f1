"""What happens only now and then: a new step length, a start, an adjustment, and news."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pycore.step.controller import Controller


def handle_events(controller: Controller) -> None:
    step_s = controller.clock.step_s
    if controller.clock.retimed:
        controller.baseline.retime(step_s)
        controller.additions.retime(step_s)
        controller.window.retime(step_s)
    if controller.clock.count == 1:
        controller.baseline.take_first_demands(controller.swap.torque)
    if controller.clock.count == 1 or controller.sensors.speed_restarted:
        controller.additions.damper.settle(controller.sensors.speed)
        if controller.sensors.accepted <= 2:
            controller.baseline.start()
    is_due = controller.clock.time_s >= controller.adjustment.due_s - 0.5 * step_s
    if is_due and controller.adjustment.is_pending():
        controller.adjustment.apply(controller)


def has_news(controller: Controller) -> bool:
    """For the runtime."""
    if controller.window.full or controller.supervisor.news or controller.additions.damper.news:
        return True
    return controller.wrapped.outcome != 0
