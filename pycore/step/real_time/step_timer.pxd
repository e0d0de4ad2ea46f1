cimport cython

from pycore.step.common.machine cimport frexp

@cython.final
cdef class StepTimer:
    cdef double budget_s
    cdef public long long[512] counts
    cdef public long long slowest_ns, overruns, taken, late_results, lost_windows
    cdef public double latest_s
    @cython.locals(octave=int)
    cdef void time_step(self, long long took_ns, double step_s) noexcept nogil
