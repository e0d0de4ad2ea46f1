cimport cython
from libc.math cimport atan2, fabs, pi, sqrt, tan

from pycore.sim.builtin.blade cimport Blade
from pycore.sim.builtin.body cimport Body
from pycore.sim.builtin.carrier cimport Carrier
from pycore.sim.builtin.cholesky cimport factorise, solve
from pycore.sim.builtin.inflow cimport Inflow
from pycore.sim.builtin.vectors cimport Vec, add, dot, mix, scale

@cython.final
cdef class Dynamics:
    cdef Carrier carrier
    cdef Inflow inflow
    cdef Body nacelle
    cdef readonly Blade blade_1, blade_2, blade_3
    cdef double[256] fixed_mass, stiffness, damping, matrix
    cdef public double[16] position, rate
    cdef double[16] acceleration, load, braking, midway, gearing
    cdef int[16] locked
    cdef public double[3] pitch
    cdef public double torque
    cdef double friction
    cdef double gear_ratio, gearbox_efficiency, generator_inertia, hub_inertia, nacelle_inertia
    cdef double nacelle_mass, hub_mass, bearing_mass, tip_radius
    cdef Vec nacelle_centre, hub_centre, skew
    cpdef void evaluate(self) noexcept nogil
    cdef void advance(self, double torque, double brake, double step_s) noexcept nogil
    @cython.locals(still=Vec)
    cdef void _add_nacelle(self) noexcept nogil
    cdef void _add_generator(self) noexcept nogil
    cdef void _add_blade(self, Blade blade, int number) noexcept nogil
    cdef void _update_skew(self) noexcept nogil
    cdef void _add_springs(self) noexcept nogil
    @cython.locals(free=double, braked=double)
    cdef void _grip(self, double torque, double brake, double step_s) noexcept nogil
    cdef void _brake(self, double torque) noexcept nogil
    cdef double shaft_torque(self) noexcept nogil
