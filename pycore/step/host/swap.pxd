cimport cython

@cython.final
cdef class Swap:
    cdef int at_time, at_step, at_speed, at_rotor_speed, at_torque, at_wind, at_shaft_torque
    cdef int at_torque_demand, at_collective, at_yaw_rate, at_logging_count, constant_count
    cdef int[3] at_pitch, at_pitch_demand
    cdef int[16] at_constant
    cdef float[16] constant
    cdef int record_count, logging_start, logging_count, at_temperature, at_heater
    cdef public double temperature
    cdef public bint heating
    cdef double time, step, speed, rotor_speed, torque, wind, shaft_torque
    cdef double[3] pitch
    cdef void read(self, float* records) noexcept nogil
    cdef void write(self, float* records, double torque, double* pitch, double yaw_rate) noexcept nogil
    cdef void switch_heater(self, float* records) noexcept nogil
    cdef void offer(self, float* records, double* channels) noexcept nogil
