cimport cython

from pycore.step.common.saturation cimport approach, clamp

@cython.final
cdef class TorqueLaw:
    cdef double cut_in_speed, region_2_speed, rated_speed, synchronous_speed
    cdef double gain, rated_power, region_3_pitch, max_torque, max_rate, slope_1_5, slope_2_5
    cdef double constant_torque, pursuit
    cdef public double demand, power_share, gain_share
    cdef double target(self, double speed, double pitch, double power_share) noexcept nogil
    cdef double ceiling(self, double speed, double power_share) noexcept nogil
    cdef double best(self, double speed, double rotor_torque, bint known) noexcept nogil
    cdef double update(self, double target, double step_s) noexcept nogil
    cdef double _curve(self, double speed) noexcept nogil
