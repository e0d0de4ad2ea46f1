cimport cython
from libc.math cimport cos, sin, sqrt

from pycore.sim.builtin.body cimport Body
from pycore.sim.builtin.inflow cimport Inflow
from pycore.sim.builtin.vectors cimport Vec, add, cross, dot, mix, scale
from pycore.buffers cimport doubles
from pycore.turbine.elements cimport Elements

ctypedef struct Node:
    Vec place, drift, where, wind, normal, trailing, force
    Vec[3] partial
    double axial, tangential

ctypedef Node* NodePointer

@cython.final
cdef class Blade:
    cdef readonly object masses, stations
    cdef readonly Elements elements
    cdef object scratch
    cdef Node* nodes
    cdef Body body
    cdef double *mass_rows
    cdef double *station_rows
    cdef int mass_count
    cdef double pitch, cosine, sine
    cdef double[3] position, rate, modal_force
    cdef double[9] modal_mass
    cdef Vec[3] linear_coupling, angular_coupling
    cdef Vec wind_sum
    cdef void bend(self, double pitch, double* position, double* rate) noexcept nogil
    cdef Vec _pitched(self, double* pair) noexcept nogil
    @cython.locals(place=Vec, drift=Vec)
    cdef void _locate(self, double* rows, int width, int count) noexcept nogil
    @cython.locals(slope=Vec)
    cdef void _feel(self, Node* node, double* row) noexcept nogil
    cdef void _work(self, int count) noexcept nogil
    cdef void add_masses(self) noexcept nogil
    cdef void add_wind(self, Inflow inflow, Vec top, double skew) noexcept nogil
    cdef void assemble(self, double* matrix, double* load, int size, int first) noexcept nogil
    cdef void settle(self, double* acceleration, int first) noexcept nogil
