cimport cython

@cython.final
cdef class Resonance:
    cdef double speed, per_speed, above, below
    cdef double torque_share(self, double speed) noexcept nogil
