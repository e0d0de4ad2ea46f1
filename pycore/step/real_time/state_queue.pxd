cimport cython

from pycore.buffers cimport doubles
from pycore.step.controller cimport Controller
from pycore.step.real_time.ring cimport Image, Ring

@cython.final
cdef class StateQueue:
    cdef Controller controller
    cdef Image image
    cdef Ring queue
    cdef (double*)[3] cells
    cdef int[3] width, sent
    cdef long long reserve
    @cython.locals(whole=bint)
    cdef bint send_rows(self, bint at_once) noexcept nogil
    @cython.locals(header=cython.int[2])
    cdef bint _send_table(self, int table, int count, bint at_once) noexcept nogil
    cdef void open_window(self) noexcept nogil
    cdef bint has_room(self, int path_bytes, bint urgent) noexcept nogil
    @cython.locals(header=cython.int[2])
    cdef void send_state(self, char* path, int path_bytes) noexcept nogil
    @cython.locals(header=cython.int[2], path=bytearray)
    cpdef object receive(self)
