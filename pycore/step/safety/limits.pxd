cimport cython
from libc.math cimport fabs

from pycore.step.common.saturation cimport approach, clamp

@cython.final
cdef class Limits:
    cdef double max_torque, max_torque_rate, min_pitch, max_pitch, max_pitch_rate
    cdef public double torque, collective, added_torque
    cdef public double[3] pitch, added_pitch
    cdef public long long torque_clipped
    cdef void start(self, double torque, double* pitch) noexcept nogil
    cdef void update(self, double torque, double pitch, double* offset, double step_s) noexcept nogil
    cdef void update_additions(self, double* own, double torque, double* offset, double step_s) noexcept nogil
