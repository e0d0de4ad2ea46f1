cimport cython
from libc.math cimport cos, fabs, floor, pi, sin

@cython.final
cdef class Demodulator:
    cdef int count, present, at_azimuth
    cdef int[32] source, slot
    cdef double azimuth_up
    cdef double[24] cosine, sine
    cdef public double[32] gathered
    cdef public double[768] sectors
    cdef public double[24] durations
    cdef public double[64] rising
    cdef public double last_turns, reached, gathered_s
    cdef public int sector, filled
    cdef double mean, cos_part, sin_part
    @cython.locals(closed=bint)
    cdef bint update(self, float* records, double step_s) noexcept nogil
    cdef void _gather(self, float* records, double share, double seconds) noexcept nogil
    cdef void _close_sector(self) noexcept nogil
    cdef void resolve(self, int signal) noexcept nogil
    cdef void resolve_smoothly(self, int signal) noexcept nogil
    cdef void resolve_blades(self, int first) noexcept nogil
    cdef double period_s(self) noexcept nogil
