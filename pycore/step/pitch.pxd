cimport cython

from pycore.step.saturation cimport clamp

@cython.final
cdef class PitchLaw:
    cdef double set_point, proportional_gain, integral_gain, halving_pitch, min_pitch, max_pitch
    cdef public double integral
    cdef void start(self, double speed, double pitch) noexcept nogil
    cdef double update(self, double speed, double pitch, double step_s) noexcept nogil
