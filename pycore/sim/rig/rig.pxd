cimport cython
from libc.math cimport cos, pi, sin

from pycore.sim.rig.devices cimport Converter, Instruments, Manoeuvres, PitchDrives

ctypedef int (*Entry)(void* block, float* records) noexcept nogil

@cython.final
cdef class Rig:
    cdef object library_call
    cdef Entry entry
    cdef void* block
    cdef Instruments instruments, gauges
    cdef int at_in_plane, at_out_of_plane
    cdef Converter converter
    cdef PitchDrives drives
    cdef Manoeuvres host
    cdef int at_contactor, at_brake
    cdef int at_time, at_azimuth, at_individual, at_collective, at_torque_demand
    cdef int[3] at_pitch, at_pitch_demand
    cdef float[5] demands
    cdef double[3] pitch, applied_error
    cdef double torque
    cdef bint started
    cdef public double[3] pitch_error, seized_to, seized_rate
    cdef public bint grid_lost
    cdef public double[2] cyclic
    cdef public double wake_s
    cdef readonly double time_s
    cdef public int outcome
    cdef int call(self, float* records) noexcept nogil
    cdef void _measure(self, float* records) noexcept nogil
    cdef void _turn_roots(self, float* records, double sign) noexcept nogil
    @cython.locals(demand=double, angle=double)
    cdef void _actuate(self, float* records) noexcept nogil

cdef int step(void* block, float* records) noexcept nogil
