cimport cython

from pycore.step.common.saturation cimport clamp

@cython.final
cdef class Table:
    cdef int count, row
    cdef double[64] knots
    cdef double[256] values, slopes
    cdef double[4] found
    cdef void look_up(self, double argument) noexcept nogil
