cimport cython
from libc.math cimport cos, sin

from pycore.sim.builtin.body cimport Body
from pycore.sim.builtin.vectors cimport Vec, add, cross, dot, mix, scale, turn

@cython.final
cdef class Carrier:
    cdef double height, tilt, cone, gravity, azimuth, rotor_speed
    cdef Vec apex_offset, top, shaft_x, shaft_y, shaft_z, apex, top_velocity, top_spin
    cdef Vec[5] top_shape, top_slope, top_partial
    cdef double[16] shortening
    cdef void move(self, double* position, double* rate, Body nacelle) noexcept nogil
    cdef void carry_blade(self, Body blade, double offset) noexcept nogil
    cdef void _attach(self, Body body, Vec arm, double turning) noexcept nogil
    cdef Vec acceleration(self, double* accelerations) noexcept nogil
    cdef Vec angular_acceleration(self, double* accelerations) noexcept nogil
    cdef Vec in_shaft_axes(self, Vec vector) noexcept nogil
