cimport cython
from libc.math cimport fabs, floor

@cython.final
cdef class Clock:
    cdef public double time_s, step_s, origin_s, host_time, host_step
    cdef public long long count, origin_count, repeats
    cdef bint retimed
    cdef bint advance(self, double host_time, double host_step) noexcept nogil
    cdef void _take_step(self, double host_step) noexcept nogil
