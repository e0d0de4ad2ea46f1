cimport cython
from libc.math cimport exp, pi, tan

@cython.final
cdef class LowPass:
    cdef double corner_rad_s
    cdef public double weight, output
    cdef void retime(self, double step_s) noexcept nogil
    cdef double update(self, double sample) noexcept nogil

@cython.final
cdef class BandPass:
    cdef public double gain, frequency_hz, width
    cdef public double b0, a1, a2, x1, x2, y1, y2
    cdef void retime(self, double step_s) noexcept nogil
    cdef bint holds(self, double gain, double frequency_hz, double width) noexcept nogil
    cdef void copy(self, BandPass other) noexcept nogil
    cdef void settle(self, double sample) noexcept nogil
    cdef double update(self, double sample) noexcept nogil

@cython.final
cdef class Notches:
    cdef int count
    cdef public BandPass first, second, third
    cdef void retime(self, double step_s) noexcept nogil
    cdef void settle(self, double sample) noexcept nogil
    cdef double update(self, double sample) noexcept nogil
