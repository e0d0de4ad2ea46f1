# Three-vectors. Inline, since as calls into another module they cost more than all the physics.

ctypedef (double, double, double) Vec

cdef inline Vec add(Vec a, Vec b) noexcept nogil:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]

cdef inline Vec scale(double factor, Vec a) noexcept nogil:
    return factor * a[0], factor * a[1], factor * a[2]

cdef inline Vec mix(double first, Vec a, double second, Vec b) noexcept nogil:
    return first * a[0] + second * b[0], first * a[1] + second * b[1], first * a[2] + second * b[2]

cdef inline double dot(Vec a, Vec b) noexcept nogil:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]

cdef inline Vec cross(Vec a, Vec b) noexcept nogil:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]

# `a` after a small rotation, to second order.
cdef inline Vec turn(Vec rotation, Vec a) noexcept nogil:
    cdef Vec swept = cross(rotation, a)
    return add(a, mix(1.0, swept, 0.5, cross(rotation, swept)))
