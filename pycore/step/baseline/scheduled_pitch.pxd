cimport cython

from pycore.step.common.saturation cimport clamp
from pycore.step.common.table cimport Table

@cython.final
cdef class ScheduledPitch:
    cdef bint enabled
    cdef Table gains
    cdef double max_pitch, boost_from, boost, tower_gain, thrust_gain
    cdef public double integral, demand, held
    cdef void start(self, double error, double pitch, double floor) noexcept nogil
    cdef double update(self, double error, double floor, double shortfall, double step_s) noexcept nogil
