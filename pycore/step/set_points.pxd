cimport cython

from pycore.step.filters cimport LowPass
from pycore.step.saturation cimport clamp

@cython.final
cdef class SetPoints:
    cdef double rated_speed, per_pitch, per_torque, for_torque, for_pitch
    cdef public LowPass shift
    cdef void update(self, double pitched, double torque_share) noexcept nogil
