cimport cython

from pycore.buffers cimport doubles
from pycore.step.common.saturation cimport clamp
from pycore.step.safety.sensors cimport Sensors

@cython.final
cdef class WindEstimator:
    cdef bint enabled
    cdef object buffer
    cdef double* table
    cdef int pitches, ratios
    cdef double first_pitch, per_pitch, first_ratio, per_ratio, last_ratio
    cdef double per_inertia, inertia, bandwidth, min_speed, least_slope
    cdef public double wind, speed, torque
    cdef public bint tracking
    @cython.locals(row=int, column=int)
    cdef void update(self, Sensors sensors, double torque, double step_s) noexcept nogil
