cimport cython

from pycore.buffers cimport doubles

@cython.final
cdef class Window:
    cdef readonly object rows
    cdef double* cells
    cdef double length_s, spacing_s
    cdef int capacity, width, first_extra, passed_count
    cdef int[32] source, column
    cdef public int count, stride, skipped
    cdef public double elapsed_s
    cdef public bint full
    cdef void clear(self) noexcept nogil
    cdef void pass_records(self, double* row, float* records) noexcept nogil
    cdef void retime(self, double step_s) noexcept nogil
    @cython.locals(wanted=bint)
    cdef double* update(self, float* records, double step_s) noexcept nogil
