cimport cython

from pycore.step.common.saturation cimport approach, clamp

@cython.final
cdef class Exclusion:
    cdef double low, high, torque_gain, rate
    cdef public double reference, torque
    cdef void start(self, double speed) noexcept nogil
    cdef void update(self, double torque, double most, double step_s) noexcept nogil

@cython.final
cdef class TorquePI:
    cdef bint enabled
    cdef double min_speed, proportional_gain, integral_gain
    cdef public Exclusion exclusion
    cdef public double integral, demand
    cdef void start(self, double speed, double torque) noexcept nogil
    cdef double update(self, double speed, double top_speed, double best, double most, double step_s) noexcept nogil
