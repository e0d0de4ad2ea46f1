cimport cython

from pycore.step.common.filters cimport LowPass
from pycore.step.common.saturation cimport clamp

@cython.final
cdef class SetPoints:
    cdef double rated_speed, per_pitch, per_torque, for_torque, for_pitch
    cdef public LowPass shift
    cdef void update(self, double pitched, double torque_share) noexcept nogil
