"""Measured responses as a MAT file, which MATLAB and SciPy both read."""

import io
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from pycore.errors import PydisconError
from pycore.feature.report import Result
from pycore.files.atomic import write_atomically
from pycore.loops.report import remarks, response_of


def write_responses(path: Path, results: Sequence[Result]) -> None:
    """Each variable has a row for each result that has responses."""
    from scipy.io import savemat

    curves = [one["curves"] for one in results if one["curves"]]
    if not curves:
        raise PydisconError(
            " ".join([f"{path} is not written.", *(x for one in results for x in remarks(one))])
        )
    variables = {
        "wind_m_s": np.c_[[one["wind_m_s"] or np.nan for one in results if one["curves"]]],
        "omega_rad_s": 2 * np.pi * np.array([one["frequency_hz"] for one in curves]),
    }
    for name in ("plant", "controller", "loop"):
        variables[name] = np.array([response_of(one[name]) for one in curves])
        for part in ("gain_sd", "phase_sd_deg"):
            variables[f"{name}_{part}"] = np.array([one[name][part] for one in curves])
    savemat(content := io.BytesIO(), variables)
    write_atomically(path, content.getvalue())
