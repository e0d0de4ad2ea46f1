cimport cython

from pycore.step.common.machine cimport load_acquire, memcpy, store_release

@cython.final
cdef class Ring:
    cdef bytearray memory
    cdef char* start
    cdef long long size, written, published, consumed, released
    cdef long long room(self) noexcept nogil
    cdef void write(self, void* source, long long count) noexcept nogil
    cdef void publish(self) noexcept nogil
    cdef bint has_item(self) noexcept nogil
    cdef void read(self, void* target, long long count) noexcept nogil
    cdef void release(self) noexcept nogil

@cython.final
cdef class Image:
    cdef size_t[512] address, length
    cdef int count
    cdef readonly long long size
    cdef void write(self, Ring ring) noexcept nogil
    cdef void read(self, Ring ring) noexcept nogil
    cpdef void copy_to(self, Image other)
