cimport cython
from libc.math cimport atan2, cos, floor, pi, sin, sqrt

from pycore.sim.builtin.blade cimport Blade
from pycore.sim.builtin.dynamics cimport Dynamics
from pycore.sim.builtin.vectors cimport Vec, add, cross, dot, mix

@cython.final
cdef class Gauges:
    cdef Dynamics plant
    cdef double hub_radius, efficiency, base_height, density, heading
    cdef double[4] tower_inertia, tower_weight, side_inertia, side_weight
    cdef double[48] values
    cdef int count
    cdef Vec force, moment
    cdef void read(self) noexcept nogil
    cdef void _put(self, double value) noexcept nogil
    cdef void _read_drivetrain(self) noexcept nogil
    cdef void _read_blade(self, Blade blade, int number) noexcept nogil
    cdef void _read_hub(self) noexcept nogil
    cdef void _read_tower(self) noexcept nogil
    cdef void _read_wind(self) noexcept nogil
