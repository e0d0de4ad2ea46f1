cimport cython
from libc.math cimport atan2, fabs, floor, pi, sqrt

from pycore.buffers cimport doubles

@cython.final
cdef class Elements:
    cdef readonly object stations, polars, induced, losses
    cdef readonly int count
    cdef int angles, loss_points
    cdef double density, normal_force, driving_force, lift, drag, loss_reach, loss_density
    cdef double *station
    cdef double *polar
    cdef double *wake
    cdef double *loss
    @cython.locals(index=int)
    cdef void _look_up(self, int node, double angle) noexcept nogil
    @cython.locals(index=int)
    cdef double _prandtl(self, double exponent) noexcept nogil
    cdef void update(self, int node, double axial, double tangential, double pitch, double skew) noexcept nogil
    cdef void _relax(self, int node, double axial, double speed, double sine, double cosine) noexcept nogil
