cimport cython

from pycore.buffers cimport doubles, floats
from pycore.step.monitors.demodulator cimport Demodulator
from pycore.step.monitors.observer cimport Observer
from pycore.step.monitors.rotor_wind cimport RotorWind
from pycore.step.monitors.vibration cimport Vibration

@cython.final
cdef class Monitors:
    cdef public Demodulator rotor
    cdef public RotorWind point
    cdef public Observer observer
    cdef public Vibration vibration
    cdef readonly object rows
    cdef double* cells
    cdef int capacity, width, first_shaken, last_shaken
    cdef bint enabled
    cdef double interval_s
    cdef public double waited_s
    cdef public bint derated
    cdef public int count, last_sector
    cdef void update(self, float* records, double time_s, double step_s) noexcept nogil
    cdef void _sample(self, float* records, double time_s, double step_s) noexcept nogil
    cdef void _record(self, double time_s) noexcept nogil
