cimport cython
from libc.math cimport asin, fabs, sqrt

from pycore.buffers cimport doubles
from pycore.step.common.saturation cimport clamp
from pycore.step.monitors.demodulator cimport Demodulator
from pycore.step.monitors.rotor_wind cimport RotorWind

@cython.final
cdef class Observer:
    cdef object buffers
    cdef double *winds
    cdef double *table
    cdef int nodes, at_out_of_plane, at_in_plane, at_pitch
    cdef double density
    cdef double[4] gravity, low, high
    cdef double[6] loads
    cdef double[88] model
    cdef public double[4] state
    cdef public double[16] covariance
    cdef public double yaw, upflow
    cdef public bint valid
    cdef void measure(self, Demodulator rotor) noexcept nogil
    cdef void update(self, Demodulator rotor, RotorWind point) noexcept nogil
    cdef void _schedule(self, double wind, double denser) noexcept nogil
    @cython.locals(slope=cython.double[4], gain=cython.double[4])
    cdef void _correct(self, double* row) noexcept nogil
