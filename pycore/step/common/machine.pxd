from libc.math cimport frexp
from libc.string cimport memcpy, strlen

cdef extern from "machine.h" nogil:
    long long load_acquire(long long* count)
    void store_release(long long* count, long long value)
    long long monotonic_ns()

cdef extern from "link.h":
    enum:
        STEP_FAILED, STEP_DONE, STEP_SERVICE, STEP_WARNS
