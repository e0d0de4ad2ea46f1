"""Small logs for the readers' tests."""

import numpy as np
import pytest

from pycore.logs.columns import read_channel_map
from pycore.logs.reader import read_log

TIME = np.arange(200) * 0.05
RPM = np.round(1100 + 20 * np.sin(TIME), 3)
TORQUE = np.round(40 + np.cos(TIME), 4)


def read_mapped(path, channel_map=None, **options):
    """`channel_map` is the text of one."""
    if channel_map:
        (toml := path.parent / "map.toml").write_text(channel_map)
        channel_map = read_channel_map(toml)
    return read_log(path, channel_map, **options)


def read(tmp_path, content, channel_map=None, **options):
    (path := tmp_path / "log.csv").write_bytes(
        content if isinstance(content, bytes) else content.encode()
    )
    return read_mapped(path, channel_map, **options)


def as_csv(columns, time=TIME):
    """From headings and values, after a time column. NaN is left blank."""
    columns = {"Time [s]": time} | columns
    table = np.column_stack(np.broadcast_arrays(*columns.values()))
    rows = (",".join(f"{value:.10g}" for value in row).replace("nan", "") for row in table)
    return "\n".join([",".join(columns), *rows]) + "\n"


def assert_is_the_sample(log):
    assert log.time == pytest.approx(TIME, abs=1e-6)
    assert log["generator_speed"] == pytest.approx(RPM * np.pi / 30, rel=1e-5)
    assert log["generator_torque"] == pytest.approx(TORQUE * 1e3, rel=1e-4)
