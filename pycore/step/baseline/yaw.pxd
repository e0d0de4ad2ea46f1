cimport cython
from libc.math cimport fabs, floor, pi

from pycore.step.monitors.observer cimport Observer
from pycore.step.common.saturation cimport clamp

@cython.final
cdef class Yaw:
    cdef bint enabled
    cdef int at_vane
    cdef double max_rate, threshold, per_averaging, vane_offset, per_learning, max_correction
    cdef public double error, rate, correction, still_s
    cdef void update(self, float* records, Observer observer, double step_s) noexcept nogil

cdef double wrapped(double angle) noexcept nogil
