cdef double* doubles(object array) except NULL
cdef float* floats(object array) except NULL
