ctypedef (double, double, double) Vec

cdef Vec add(Vec a, Vec b) noexcept nogil
cdef Vec scale(double factor, Vec a) noexcept nogil
cdef Vec mix(double first, Vec a, double second, Vec b) noexcept nogil
cdef double dot(Vec a, Vec b) noexcept nogil
cdef Vec cross(Vec a, Vec b) noexcept nogil
cdef Vec turn(Vec rotation, Vec a) noexcept nogil
