cimport cython
from libc.math cimport exp, fabs, floor, log, pi, sin

from pycore.step.common.filters cimport LowPass
from pycore.step.common.saturation cimport approach
from pycore.step.safety.sensors cimport Sensors

@cython.final
cdef class Chirp:
    cdef double low_hz, log_span, sweep_s
    cdef public double phase, position
    cdef double update(self, double step_s) noexcept nogil

@cython.final
cdef class Prbs:
    cdef double bit_s
    cdef public int register
    cdef public double held_s
    cdef public LowPass first, second
    cdef void retime(self, double step_s) noexcept nogil
    cdef double update(self, double step_s) noexcept nogil

@cython.final
cdef class Gate:
    cdef double min_wind, max_wind, min_speed, max_speed, max_shaft_torque, min_torque
    cdef public LowPass wind
    cdef public double calm_s
    cdef public bint alarmed
    @cython.locals(fit=bint)
    cdef bint update(self, Sensors sensors, double torque, double step_s) noexcept nogil

@cython.final
cdef class Experiment:
    cdef double amplitude
    cdef bint use_prbs
    cdef public Chirp chirp
    cdef public Prbs prbs
    cdef public Gate gate
    cdef public double remaining_s, level, torque
    cdef public long long aborts
    cdef public bint playing
    cdef void retime(self, double step_s) noexcept nogil
    @cython.locals(allowed=bint)
    cdef double update(self, Sensors sensors, double torque, bint stopping, double step_s) noexcept nogil
