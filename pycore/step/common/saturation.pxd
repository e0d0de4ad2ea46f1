# Inline, since as calls into another module they cost a tenth of the step.

# NaN gives `low`.
cdef inline double clamp(double value, double low, double high) noexcept nogil:
    if value > high:
        return high
    return value if value >= low else low

# `value` moved towards `target` by at most `most`.
cdef inline double approach(double value, double target, double most) noexcept nogil:
    return clamp(target, value - most, value + most)
