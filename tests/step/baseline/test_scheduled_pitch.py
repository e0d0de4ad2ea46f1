import pytest

from pycore.step.baseline.scheduled_pitch import ScheduledPitch
from pycore.step.common.pi import PI
from pycore.step.common.table import Table


@pytest.mark.parametrize("error", [-8.0, 1.0, 8.0])
def test_it_starts_without_a_kick_at_any_speed_error(error):
    gains = Table([(0.0, 0.01, 0.004, 0, 0)])
    law = ScheduledPitch(pi=PI(), gains=gains, max_pitch=1.5, boost_from=2.0, boost=3.0)
    law.start(error, 0.4, floor=0.0)
    assert law.update(error, 0.0, 0.0, step_s=1e-6) == pytest.approx(0.4, abs=1e-6)
