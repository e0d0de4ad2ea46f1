cimport cython
from libc.math cimport fabs
from libc.string cimport memcpy

from pycore.buffers cimport doubles

@cython.final
cdef class RowFormatter:
    cdef object buffers
    cdef bytes digit_table
    cdef char* digits
    cdef double *factors
    cdef double *powers
    cdef int width
    cdef readonly int row_bytes
    @cython.locals(out=cython.p_char, cell=cython.p_char, row=int, column=int, written=int, most=int, wanted=double)
    cpdef int fill(self, bytearray text, rows, double next_s, double step_s, double slack_s) except -1
    @cython.locals(micro=cython.longlong, place=int)
    cdef void _put_time(self, char* out, double time_s) noexcept nogil
    @cython.locals(bits=cython.ulonglong, exponent=int, mantissa=cython.uint, size=double)
    cdef void _put_number(self, char* out, double value) noexcept nogil
