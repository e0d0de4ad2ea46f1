cimport cython

from pycore.step.common.saturation cimport clamp

@cython.final
cdef class PitchLaw:
    cdef double proportional_gain, integral_gain, halving_pitch, min_pitch, max_pitch
    cdef public double integral
    cdef void start(self, double error, double pitch) noexcept nogil
    cdef double update(self, double error, double pitch, double floor, double step_s) noexcept nogil
