cimport cython

from pycore.step.host.library_call cimport LibraryCall
from pycore.step.safety.limits cimport Limits

@cython.final
cdef class Wrapped:
    cdef bint enabled
    cdef LibraryCall callee
    cdef int[5] at_demand
    cdef int[4] at_measured
    cdef public double[5] own, added
    cdef public int outcome
    @cython.locals(measured=cython.float[4])
    cdef void call(self, float* records) noexcept nogil
    cdef void add(self, float* records, Limits limits) noexcept nogil
