cimport cython

from pycore.step.common.machine cimport memcpy, strlen

@cython.final
cdef class MessageBuffer:
    cdef char[2048] text
    cdef int used
    cdef void clear(self) noexcept nogil
    cdef void add(self, char* words) noexcept nogil
