cimport cython
from libc.math cimport cos, fabs, sin

@cython.final
cdef class LoadSensors:
    cdef bint enabled, rotates
    cdef int at_x, at_y, at_heading, at_azimuth
    cdef int[3] at_root
    cdef double max_moment, azimuth_up
    cdef public double[3] root, root_gap_s
    cdef public double fore_aft, azimuth, azimuth_gap_s, heading, heading_cos, heading_sin
    cdef public bint roots_live
    cdef void update(self, float* records, double step_s) noexcept nogil
    cdef double _fore_aft(self, float* records) noexcept nogil
