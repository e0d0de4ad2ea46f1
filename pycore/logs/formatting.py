"""Rows of numbers as fixed-width text. Compiled, since printf would cost more than control."""

from __future__ import annotations

from typing import Any

import cython
import numpy as np

if not cython.compiled:
    from ctypes import memmove as memcpy
    from math import fabs

    from pycore.buffers import doubles


class RowFormatter:
    """A row is time to the microsecond, then a tab and seven digits for each other column.

    `factors` scale the columns; the first, for time, is ignored.
    """

    def __init__(self, factors: Any) -> None:
        self.width = len(factors)
        self.row_bytes = 16 + 14 * (self.width - 1) + 1
        self.buffers = np.array(factors, float), 10.0 ** np.arange(-110, 111)
        self.factors, self.powers = doubles(self.buffers[0]), doubles(self.buffers[1]) + 110
        self.digit_table = b"".join([b"%03d " % number for number in range(1000)])
        self.digits: Any = self.digit_table

    def fill(self, text: bytearray, rows: Any, next_s: float, step_s: float, slack_s: float) -> int:
        """Fill `text` with rows for the times `next_s`, `next_s + step_s`, …, each from the
        first of `rows` that is at most `slack_s` earlier. Returns how many there were.
        """
        cells = doubles(rows.reshape(-1))
        out: Any = text
        most = len(text) // self.row_bytes
        written, before = 0, cells
        for row in range(len(rows)):
            values = cells + row * self.width
            wanted = next_s + written * step_s
            while written < most and values[0] >= wanted - slack_s:
                self._put_time(out, wanted)
                for column in range(1, self.width):
                    cell = out + 2 + 14 * column
                    if written and values[column] == before[column]:
                        memcpy(cell, cell - self.row_bytes, 14)
                    else:
                        self._put_number(cell, values[column] * self.factors[column])
                before = values
                out[self.row_bytes - 1] = ord("\n")
                out += self.row_bytes
                written += 1
                wanted = next_s + written * step_s
        return written

    def _put_time(self, out: Any, time_s: float) -> None:
        micro = int(fabs(time_s) * 1e6 + 0.5)
        memcpy(out, b"        0.000000", 16)
        place = 15
        while micro > 0 and place > 0:
            out[place] = ord("0") + micro % 10
            micro //= 10
            place -= 2 if place == 10 else 1
        if time_s < 0.0:
            out[min(place, 7)] = ord("-")

    def _put_number(self, out: Any, value: float) -> None:
        size = fabs(value)
        if not 1e-99 <= size < 9e99:
            memcpy(out, b"\t 0.000000E+00" if size < 1.0 else b"\t          NaN", 14)
            return
        # The binary exponent gives the decimal one, or one less.
        bits = 0
        memcpy(cython.address(bits), cython.address(size), 8)
        exponent = cython.cast(cython.int, bits >> 52) - 1023
        exponent = int(exponent * 0.30102999566398 + 400.0)
        exponent -= 400
        if size * self.powers[-exponent] >= 9.9999995:
            exponent += 1
        mantissa = int(size * self.powers[6 - exponent] + 0.5)
        # Each copy takes three digits and a fourth byte that the next one overwrites.
        memcpy(out + 4, self.digits + 4 * (mantissa // 1000 % 1000), 4)
        memcpy(out + 7, self.digits + 4 * (mantissa % 1000), 4)
        memcpy(out + 11, self.digits + 4 * (exponent if exponent >= 0 else -exponent), 3)
        out[0] = ord("\t")
        out[1] = ord("-") if value < 0.0 else ord(" ")
        out[2] = ord("0") + mantissa // 1000000
        out[3] = ord(".")
        out[10] = ord("E")
        out[11] = ord("+") if exponent >= 0 else ord("-")
