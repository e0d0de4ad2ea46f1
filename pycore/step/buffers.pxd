cdef double* doubles(double[::1] array) except NULL
cdef float* floats(float[::1] array) except NULL
