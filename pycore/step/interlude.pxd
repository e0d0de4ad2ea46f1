cimport cython

from pycore.step.buffers cimport doubles
from pycore.step.controller cimport Controller
from pycore.step.machine cimport STEP_SERVICE

@cython.final
cdef class Interlude:
    cdef Controller controller
    cdef readonly object row
    cdef double* cells
    cdef float* records
    cdef public bint wanted, paused
    cdef int update(self, float* records) noexcept nogil

cdef int step(void* block, float* records) noexcept nogil
