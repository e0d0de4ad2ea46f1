cimport cython

from pycore.step.exchange.adjustment cimport Adjustment
from pycore.step.controller cimport Controller
from pycore.step.real_time.state_queue cimport StateQueue
from pycore.step.common.machine cimport STEP_DONE, STEP_FAILED, STEP_WARNS, memcpy, monotonic_ns, strlen
from pycore.step.real_time.message_buffer cimport MessageBuffer
from pycore.step.real_time.ring cimport Image, Ring
from pycore.step.real_time.step_timer cimport StepTimer

@cython.final
cdef class Result:
    cdef public Adjustment adjustment
    cdef public long long step_count, retreats
    cdef public bint of_window
    cdef public int text_bytes

@cython.final
cdef class RealTimeStep:
    cdef Controller controller
    cdef StepTimer tally
    cdef StateQueue courier
    cdef Ring results
    cdef Result result
    cdef Image result_image
    cdef readonly MessageBuffer notice
    cdef bytes says, stops
    cdef char* says_text
    cdef char* stops_text
    cdef char[4200] scratch
    @cython.locals(whole=bint)
    cdef int update(self, float* records) noexcept nogil
    @cython.locals(missed=bint)
    cdef void _take_result(self) noexcept nogil
    @cython.locals(retreated=bint, urgent=bint)
    cdef void _send_news(self, bint whole) noexcept nogil
    cdef int _pass_on(self, int outcome) noexcept nogil
    @cython.locals(length=int, outcome=int)
    cdef int checkpoint(self, float* records, char* path) noexcept nogil
    cpdef bint post(self, Image result, bytes text)

cdef int step(void* block, float* records) noexcept nogil
cdef int save(void* block, float* records, char* path) noexcept nogil
