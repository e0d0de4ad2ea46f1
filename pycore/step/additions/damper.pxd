cimport cython

from pycore.step.common.filters cimport BandPass, LowPass
from pycore.step.common.saturation cimport clamp

@cython.final
cdef class Bank:
    cdef public BandPass first, second
    cdef public bint usable
    cdef void load(self, double* bands, double speed, double step_s) noexcept nogil
    cdef bint holds(self, double* bands) noexcept nogil
    cdef void copy(self, Bank other) noexcept nogil
    cdef void retime(self, double step_s) noexcept nogil
    cdef void settle(self, double speed) noexcept nogil
    cdef double update(self, double speed) noexcept nogil

@cython.final
cdef class Damper:
    cdef double max_torque, trip_level
    cdef public Bank active, leaving
    cdef public LowPass activity
    cdef public double[6] fallback
    cdef public double blend, loud_s, torque
    cdef public long long retreats, clipped
    cdef public bint news
    cdef void switch(self, double* bands, double* fallback, double speed, double step_s) noexcept nogil
    cdef void retime(self, double step_s) noexcept nogil
    cdef void settle(self, double speed) noexcept nogil
    @cython.locals(loud=bint)
    cdef double update(self, double speed, double room, double step_s) noexcept nogil
    cdef void _retreat(self, double speed, double step_s) noexcept nogil
