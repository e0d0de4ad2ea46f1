cimport cython

from pycore.sim.builtin.vectors cimport Vec, add, cross, dot, mix, scale

@cython.final
cdef class Body:
    cdef Vec x, y, z, origin, velocity, spin, precession, gravity
    cdef Vec[6] partial_velocity, partial_spin
    cdef double mass
    cdef Vec first_moment, inertia_x, inertia_y, inertia_z, force, moment
    cdef Vec inward(self, Vec vector) noexcept nogil
    cdef Vec outward(self, Vec vector) noexcept nogil
    cdef void clear(self) noexcept nogil
    cdef Vec add_mass(self, double mass, Vec place, Vec drift) noexcept nogil
    cdef void add_force(self, Vec force, Vec place) noexcept nogil
    cdef void add_inertia(self, Vec axis, double inertia) noexcept nogil
    cdef Vec _momentum(self, Vec velocity, Vec spin) noexcept nogil
    @cython.locals(turning=Vec)
    cdef Vec _angular_momentum(self, Vec velocity, Vec spin) noexcept nogil
    cdef void assemble(self, double* matrix, double* load, int size) noexcept nogil
    cdef void settle(self, double* acceleration) noexcept nogil
