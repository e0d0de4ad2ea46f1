cimport cython

from pycore.step.common.filters cimport LowPass
from pycore.step.common.table cimport Table
from pycore.step.baseline.wind_estimator cimport WindEstimator

@cython.final
cdef class PeakShaving:
    cdef Table schedule
    cdef double fine_pitch
    cdef public LowPass wind
    cdef double update(self, WindEstimator estimator) noexcept nogil
