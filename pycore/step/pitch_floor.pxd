cimport cython

from pycore.step.filters cimport LowPass
from pycore.step.table cimport Table
from pycore.step.wind_estimator cimport WindEstimator

@cython.final
cdef class PitchFloor:
    cdef Table schedule
    cdef double fine_pitch
    cdef public LowPass wind
    cdef double update(self, WindEstimator estimator) noexcept nogil
