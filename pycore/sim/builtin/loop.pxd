cimport cython
from libc.math cimport fabs

from pycore.sim.builtin.dynamics cimport Dynamics
from pycore.sim.builtin.gauges cimport Gauges
from pycore.sim.rig.rig cimport Rig
from pycore.buffers cimport doubles, floats

@cython.final
cdef class Loop:
    cdef Dynamics plant
    cdef Gauges gauges
    cdef Rig rig
    cdef object buffers
    cdef float* records
    cdef double* output
    cdef double step_s, full_brake, brake_rise, brake
    cdef int at_brake, at_brake_torque
    cdef int substeps, stride, passed_count, logged_count, at_status, at_time, at_yaw_rate
    cdef bint yaws
    cdef int[48] passed_signal, passed_record, logged_signal
    cdef readonly long long steps, rows
    cdef readonly bint diverged
    cpdef void run(self, long long until) noexcept nogil
    cdef void _set_brake(self) noexcept nogil
    cdef void _advance(self) noexcept nogil
