cimport cython
from libc.math cimport fabs

from pycore.buffers cimport doubles

@cython.final
cdef class Vibration:
    cdef readonly object rows
    cdef double* cells
    cdef int capacity
    cdef int[8] source
    cdef double interval_s
    cdef public double[8] gathered, means
    cdef public double gathered_s
    cdef public int count
    cdef void update(self, float* records, double time_s, double step_s) noexcept nogil
    cdef void _gather(self, float* records, double seconds) noexcept nogil
    cdef void _close(self, double time_s) noexcept nogil
