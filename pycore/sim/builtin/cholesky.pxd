from libc.math cimport sqrt

cdef void factorise(double* matrix, int size) noexcept nogil
cdef void solve(double* factor, double* load, double* result, int size) noexcept nogil
