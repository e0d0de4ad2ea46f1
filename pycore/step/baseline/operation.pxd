cimport cython

from pycore.step.common.saturation cimport approach, clamp
from pycore.step.safety.supervisor cimport Supervisor

@cython.final
cdef class Storm:
    cdef double cut_out, cut_back_in, averaging_s
    cdef public double mean, gust, seen_s
    cdef public bint raging
    cdef void update(self, double wind, double step_s) noexcept nogil

@cython.final
cdef class Orders:
    cdef int at_command, at_power
    cdef double start_at_s, stop_at_s, emergency_at_s, power_rate
    cdef public double power_share
    cdef public bint stop, emergency
    cdef void update(self, float* records, double time_s, double step_s) noexcept nogil

@cython.final
cdef class StartUp:
    cdef bint enabled
    cdef double rated_speed, fine_pitch, pitch_rate, acceleration
    cdef public double floor, reference
    cdef public bint active
    cdef void begin(self, double speed, double pitch) noexcept nogil
    cdef void update(self, double speed, double step_s) noexcept nogil

@cython.final
cdef class Operation:
    cdef public Orders orders
    cdef public Storm storm
    cdef public StartUp start_up
    cdef public bint halted, news
    cdef void update(self, float* records, Supervisor supervisor, double wind, double time_s, double step_s) noexcept nogil
