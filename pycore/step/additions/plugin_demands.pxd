cimport cython
from libc.math cimport NAN, isnan

from pycore.step.common.saturation cimport clamp

@cython.final
cdef class PluginDemands:
    cdef bint enabled
    cdef double max_torque, max_pitch, torque
    cdef double[3] pitch
    cdef int channel_count
    cdef public double[20] wanted
    cdef void update(self, double law_torque, bint resting) noexcept nogil
    cdef void record(self, double* cells) noexcept nogil

cdef double _within(double value, double bound) noexcept nogil
