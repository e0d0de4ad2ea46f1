cimport cython
from libc.math cimport cos, floor, sin

from pycore.sim.builtin.vectors cimport Vec, add, dot, mix, scale
from pycore.buffers cimport floats

@cython.final
cdef class Inflow:
    cdef object velocities
    cdef float* grid
    cdef int times, columns, rows
    cdef bint periodic
    cdef double per_s, per_run, per_y, per_z, bottom, slowness, hub_height, lead_s, time_s
    cdef double tower_top, tower_radius, tower_taper, yaw, upflow
    cdef Vec along, across, upward
    cdef void aim(self, double yaw) noexcept nogil
    cdef Vec free(self, Vec place) noexcept nogil
    cdef Vec near_tower(self, Vec place, Vec top) noexcept nogil
    @cython.locals(frame=int, column=int, row=int, later=int)
    cdef Vec _sample(self, double time_s, double y, double z) noexcept nogil
    cdef Vec _blend(self, float* cell, double right, double up) noexcept nogil
