cimport cython

from pycore.step.safety.sensors cimport Sensors

@cython.final
cdef class Supervisor:
    cdef double trip_speed, sensor_timeout_s
    cdef public double overspeed_s, torque_share
    cdef public bint stopping, paused, overspeed, speed_lost, pitch_lost, news
    cdef void update(self, Sensors sensors, double step_s) noexcept nogil
