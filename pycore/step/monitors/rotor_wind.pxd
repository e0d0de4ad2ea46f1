cimport cython

from pycore.buffers cimport doubles
from pycore.step.common.saturation cimport clamp
from pycore.step.monitors.demodulator cimport Demodulator

@cython.final
cdef class RotorWind:
    cdef object buffer
    cdef double* table
    cdef int pitches, ratios, at_pitch, at_speed, at_torque, at_density
    cdef double first_pitch, pitch_step, first_ratio, ratio_step
    cdef double inertia, min_speed, min_torque, fixed_density, default_density
    cdef public double wind, speed, pitch, density
    cdef public bint producing
    @cython.locals(row=int)
    cdef void update(self, Demodulator rotor) noexcept nogil
