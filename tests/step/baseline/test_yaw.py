from types import SimpleNamespace

import numpy as np
import pytest

from pycore.step.baseline.yaw import Yaw
from pycore.step.host.records import Record


def trusted(correction, doubt):
    settings = "max_rate", "threshold", "per_averaging", "vane_offset", "per_learning"
    yaw = Yaw(enabled=True, max_correction=1.0, **dict.fromkeys(settings, 0.0))
    yaw.correction, yaw.doubt = correction, doubt
    return yaw.trusted_correction()


@pytest.mark.parametrize("bias", np.linspace(-15, 15, 31))
def test_a_correction_that_is_off_within_its_doubt_never_leaves_the_vane_worse(bias):
    left = [abs(bias - trusted(bias + error, 5.0)) for error in np.linspace(-5, 5, 21)]
    assert max(left) <= abs(bias) + 1e-12


def test_a_sure_correction_is_applied_whole_and_a_large_one_nearly_so():
    assert (trusted(0.2, 0.0), trusted(0.0, 0.0)) == (0.2, 0.0)
    assert -20 < trusted(-20.0, 5.0) < -18


@pytest.mark.parametrize(
    ("times_s", "offsets_deg"), [((0, 10), (0, 5)), ((0, 0.1, 10, 10.1), (0, 20, 20, 0))]
)
def test_an_order_that_is_ramped_or_withdrawn_is_followed(times_s, offsets_deg):
    rest = dict.fromkeys(("vane_offset", "per_learning", "max_correction"), 0.0)
    yaw = Yaw(enabled=True, max_rate=0.008, threshold=0.1, per_averaging=1 / 60, **rest)
    records, heading = [0.0] * 84, 0.0
    for time_s in np.arange(0, 60, 0.05):
        records[Record.YAW_ERROR.at] = -heading
        offset = np.radians(np.interp(time_s, times_s, offsets_deg))
        yaw.update(records, SimpleNamespace(valid=False), offset, 0.05)
        heading += yaw.rate * 0.05
    assert np.degrees(heading) == pytest.approx(offsets_deg[-1], abs=1.01)
