cimport cython

from pycore.step.damper cimport Damper
from pycore.step.experiment cimport Experiment

@cython.final
cdef class Adjustment:
    cdef public double due_s, experiment_s
    cdef public double[6] bands, fallback
    cdef public bint sets_damper, sets_experiment
    cdef void apply(self, Damper damper, Experiment experiment, double speed, double step_s) noexcept nogil
