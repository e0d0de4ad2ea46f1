from datetime import datetime, timedelta

import pytest
from log_files import RPM, TIME, TORQUE, assert_is_the_sample, read_mapped
from openpyxl import Workbook

from pycore import PydisconError

STAMPS = [datetime(2026, 1, 2, 23, 59, 55) + timedelta(seconds=time) for time in TIME]
HEAD = [["Turbine 7, exported 3.1.2026"], [], ["Time", "GenSpeed", "GenTq", "Remark"]]
SHEET = [*HEAD, [None, "rpm", "kNm"], *zip(STAMPS, RPM, TORQUE, strict=True)]


def written(path, **sheets):
    book = Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_the_sheet_with_the_channels_is_read(tmp_path):
    path = written(tmp_path / "log.xlsx", Notes=[["Time", 'of the "test"']], Data=SHEET)
    assert_is_the_sample(read_mapped(path))


def test_sheets_alike_take_a_choice_and_a_bad_cell_has_its_row(tmp_path):
    other = [*SHEET[:9], (STAMPS[5], "#DIV/0!", 1), *SHEET[10:]]
    path = written(tmp_path / "log.xlsx", T6=other, T7=SHEET)
    with pytest.raises(PydisconError, match="'T6', 'T7'; name one"):
        read_mapped(path)
    choice = 'time = {{column = "Time", sheet = "{}"}}'.format
    assert_is_the_sample(read_mapped(path, choice("T7")))
    with pytest.raises(PydisconError, match="line 10: '#DIV/0!' under GenSpeed"):
        read_mapped(path, choice("T6"))["generator_speed"]
