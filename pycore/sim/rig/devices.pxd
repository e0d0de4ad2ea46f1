cimport cython
from libc.math cimport exp

from pycore.buffers cimport doubles

@cython.final
cdef class Delays:
    cdef object buffers
    cdef double *history
    cdef double *lag
    cdef int length, head
    cdef bint primed
    cdef void tick(self) noexcept nogil
    @cython.locals(whole=int)
    cdef double delayed(self, int line, double sample) noexcept nogil

@cython.final
cdef class Instruments:
    cdef object buffers
    cdef Delays delays
    cdef int count
    cdef double *settings
    cdef double *noise
    cdef unsigned long long state, multiplier
    @cython.locals(record=int)
    cdef void distort(self, float* records) noexcept nogil

@cython.final
cdef class Converter:
    cdef Delays delays
    cdef double weight, share, torque
    cdef bint started
    cdef double follow(self, double demand) noexcept nogil

@cython.final
cdef class PitchDrives:
    cdef Delays delays
    cdef double frequency, damping, max_rate, step_s
    cdef int substeps
    cdef double[3] angle, rate
    cdef double follow(self, int blade, double demand) noexcept nogil
    cdef double run_away(self, int blade, double target, double rate) noexcept nogil

@cython.final
cdef class Manoeuvres:
    cdef double feather, release_s, feather_s, off_s, brake_s
    cdef double release_rate, feather_step, allowed_error
    cdef double[3] last
    cdef double pitch(self, int blade, double demand, double angle, double time_s) noexcept nogil
