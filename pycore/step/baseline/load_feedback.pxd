cimport cython

from pycore.step.common.filters cimport LowPass, Notches
from pycore.step.safety.load_sensors cimport LoadSensors
from pycore.step.common.saturation cimport clamp

@cython.final
cdef class TowerDamping:
    cdef bint enabled
    cdef double leak
    cdef public double velocity
    cdef double update(self, LoadSensors loads, double step_s) noexcept nogil

@cython.final
cdef class ThrustFeedback:
    cdef bint enabled
    cdef double washout
    cdef public double usual
    cdef public bint live
    cdef double update(self, LoadSensors loads, double step_s) noexcept nogil

@cython.final
cdef class LoadFeedback:
    cdef double max_pitch
    cdef public TowerDamping tower
    cdef public ThrustFeedback thrust
    cdef public Notches notches
    cdef public LowPass smoothing
    cdef void retime(self, double step_s) noexcept nogil
    cdef double update(self, LoadSensors loads, double tower_gain, double thrust_gain, double room, double step_s) noexcept nogil
