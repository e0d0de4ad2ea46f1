cimport cython
from libc.math cimport fabs

@cython.final
cdef class Trim:
    cdef double max_rate
    cdef public double[3] target, offset, lifted
    cdef void update(self, double step_s) noexcept nogil
