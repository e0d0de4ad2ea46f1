cimport cython

from pycore.step.additions.damper cimport Damper
from pycore.step.additions.experiment cimport Experiment
from pycore.step.additions.plugin_demands cimport PluginDemands
from pycore.step.safety.supervisor cimport Supervisor
from pycore.step.host.swap cimport Swap
from pycore.step.baseline.torque_law cimport TorqueLaw
from pycore.step.additions.trim cimport Trim

@cython.final
cdef class Adjustment:
    cdef public double due_s, late_s, experiment_s
    cdef public double[6] bands, fallback
    cdef public bint sets_damper, sets_experiment, sets_trim, sets_restraint, sets_extra, paused, heating
    cdef public double power_share, gain_share
    cdef public double[3] offsets
    cdef public double[20] extra
    @cython.locals(tunes=bint)
    cpdef bint is_pending(self) noexcept nogil
    cpdef void merge(self, Adjustment later) noexcept nogil
    cdef void add(self, PluginDemands extra) noexcept nogil
    cdef void restrain(self, Supervisor supervisor, TorqueLaw law, Swap swap) noexcept nogil
    cdef void apply(self, Damper damper, Experiment experiment, Trim trim, double speed, double step_s) noexcept nogil
