cimport cython
from libc.math cimport cos, cosf, sin, sinf, sqrt

from pycore.step.safety.load_sensors cimport LoadSensors
from pycore.step.common.saturation cimport approach, clamp

@cython.final
cdef class IndividualPitch:
    cdef bint enabled
    cdef double gain, leak, washout, lead_cos, lead_sin, max_amplitude
    cdef double[3] offset
    cdef public double[2] usual
    cdef public double tilt, yaw, bound
    cdef void update(self, LoadSensors loads, double room, double step_s) noexcept nogil
