cimport cython
from libc.math cimport cos, sin, sqrt

from pycore.sim.plant.body cimport Body
from pycore.sim.plant.inflow cimport Inflow
from pycore.sim.plant.vectors cimport Vec, add, cross, dot, mix, scale
from pycore.step.buffers cimport doubles
from pycore.turbine.elements cimport Elements

@cython.final
cdef class Blade:
    cdef readonly object masses, stations
    cdef readonly Elements elements
    cdef Body body
    cdef double *mass_rows
    cdef double *station_rows
    cdef int mass_count
    cdef double pitch, cosine, sine
    cdef double[3] position, rate, modal_force
    cdef double[9] modal_mass
    cdef Vec[3] partial, linear_coupling, angular_coupling
    cdef Vec place, drift, wind_sum
    cdef void bend(self, double pitch, double* position, double* rate) noexcept nogil
    cdef Vec _pitched(self, double* pair) noexcept nogil
    cdef void _locate(self, double* row) noexcept nogil
    cdef void _work(self, Vec force) noexcept nogil
    cdef void add_masses(self) noexcept nogil
    @cython.locals(slope=Vec, trailing=Vec)
    cdef void add_wind(self, Inflow inflow, Vec top, double skew) noexcept nogil
    cdef void assemble(self, double* matrix, double* load, int size, int first) noexcept nogil
    cdef void settle(self, double* acceleration, int first) noexcept nogil
