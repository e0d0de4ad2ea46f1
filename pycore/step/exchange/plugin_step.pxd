cimport cython

from pycore.buffers cimport doubles
from pycore.step.controller cimport Controller
from pycore.step.common.machine cimport STEP_SERVICE

@cython.final
cdef class PluginStep:
    cdef Controller controller
    cdef readonly object row
    cdef double* cells
    cdef float* records
    cdef public bint wanted, paused
    cdef int update(self, float* records) noexcept nogil

cdef int step(void* block, float* records) noexcept nogil
