cimport cython

from pycore.step.damper cimport Damper
from pycore.step.experiment cimport Experiment
from pycore.step.trim cimport Trim

@cython.final
cdef class Adjustment:
    cdef public double due_s, experiment_s
    cdef public double[6] bands, fallback
    cdef public bint sets_damper, sets_experiment, sets_trim
    cdef public double[3] offsets
    cdef void apply(self, Damper damper, Experiment experiment, Trim trim, double speed, double step_s) noexcept nogil
