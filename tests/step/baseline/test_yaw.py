import numpy as np
import pytest

from pycore.step.baseline.yaw import Yaw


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
