import pandas as pd
import pyarrow as pa
import pytest
from log_files import RPM, TIME, TORQUE, assert_is_the_sample, read_mapped
from pyarrow import parquet

from pycore import PydisconError

STAMPS = pd.Timestamp("2026-01-02 23:59:55") + pd.to_timedelta(TIME, "s").round("ms")
FRAME = pd.DataFrame({"GenSpeed [rpm]": RPM, "State": "on", "GenTq_[kN-m]": TORQUE})


@pytest.mark.parametrize(
    "frame",
    [
        FRAME.assign(Time=TIME),
        FRAME.set_index(STAMPS.tz_localize("Europe/Oslo")),
        FRAME.assign(datetime=STAMPS.strftime("%d/%m/%Y %H:%M:%S.%f")),
    ],
    ids=["seconds", "an index", "text"],
)
def test_a_frame_from_pandas(tmp_path, frame):
    frame.to_parquet(path := tmp_path / "log.parquet")
    assert_is_the_sample(read_mapped(path))
    with pytest.raises(PydisconError, match="row 1: 'on' under State is not a number"):
        read_mapped(path, 'power = "State"')["power"]


def test_units_in_the_schema_and_a_file_cut_short(tmp_path):
    units = {"Time": "s", "GenSpeed": "rpm", "GenTq": "kNm"}
    schema = pa.schema(pa.field(n, pa.float64(), metadata={"unit": u}) for n, u in units.items())
    parquet.write_table(pa.table([TIME, RPM, TORQUE], schema=schema), path := tmp_path / "log")
    assert_is_the_sample(read_mapped(path))
    path.write_bytes(path.read_bytes()[:2000])
    with pytest.raises(PydisconError, match="cut short or cannot be read as Parquet"):
        read_mapped(path)
