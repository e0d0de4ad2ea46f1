cimport cython
from libc.math cimport fabs

from pycore.step.host.swap cimport Swap

@cython.final
cdef class Sensors:
    cdef double rated_speed, gear_ratio, feather
    cdef public double speed, wind, shaft_torque, speed_gap_s, pitch_gap_s
    cdef public double last_reading, rotor_at_change, last_rotor, disputed_s
    cdef public double[3] pitch
    cdef public long long bridged, accepted
    cdef public bint agreed, disputed
    cdef bint speed_restarted
    cdef void update(self, Swap swap, double step_s) noexcept nogil
    @cython.locals(witnessed=bint, disputed=bint)
    cdef bint _accept_speed(self, double reading, double rotor, double step_s) noexcept nogil
    cdef void _compare(self, double rotor, double step_s) noexcept nogil
    cdef bint _accept_pitch(self, Swap swap) noexcept nogil
