cimport cython

ctypedef void (*Discon)(float*, int*, char*, char*, char*) noexcept nogil

@cython.final
cdef class LibraryCall:
    cdef readonly object library
    cdef Discon discon
    cdef char *infile
    cdef char *outname
    cdef char *message
    cdef int[3] at_length
    cdef float[3] length
    @cython.locals(outcome=int, own=cython.float[3])
    cdef int call(self, float* records) noexcept nogil
    cdef int call_with(self, float* records, char* infile, int length) noexcept nogil
