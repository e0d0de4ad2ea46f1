cimport cython

from pycore.step.exchange.adjustment cimport Adjustment
from pycore.step.baseline.diagram cimport Baseline
from pycore.step.host.clock cimport Clock
from pycore.step.additions.damper cimport Damper
from pycore.step.additions.experiment cimport Experiment
from pycore.step.additions.plugin_demands cimport PluginDemands
from pycore.step.common.filters cimport LowPass
from pycore.step.safety.limits cimport Limits
from pycore.step.monitors.diagram cimport Monitors
from pycore.step.baseline.nrel_pitch cimport PitchLaw
from pycore.step.safety.sensors cimport Sensors
from pycore.step.safety.supervisor cimport Supervisor
from pycore.step.host.swap cimport Swap
from pycore.step.baseline.torque_law cimport TorqueLaw
from pycore.step.additions.trim cimport Trim
from pycore.step.exchange.window cimport Window
from pycore.step.host.wrapped cimport Wrapped
from pycore.step.baseline.yaw cimport Yaw

@cython.final
cdef class Controller:
    cdef public Swap swap
    cdef public Clock clock
    cdef public Sensors sensors
    cdef public LowPass speed_filter
    cdef public Supervisor supervisor
    cdef public TorqueLaw torque_law
    cdef public PitchLaw pitch_law
    cdef public Baseline baseline
    cdef public Yaw yaw
    cdef public Wrapped wrapped
    cdef double[3] offset
    cdef double[4] channels
    cdef public Damper damper
    cdef public Experiment experiment
    cdef public Trim trim
    cdef public PluginDemands extra
    cdef public Monitors monitors
    cdef public Limits limits
    cdef public Adjustment adjustment
    cdef public Window window
    cdef bint update(self, float* records) noexcept nogil
    cdef bint sense(self, float* records) noexcept nogil
    cdef void act(self, float* records) noexcept nogil
    cdef bint answer(self, float* records) noexcept nogil
    cdef void _control(self, float* records, double step_s) noexcept nogil
    @cython.locals(idle=bint)
    cdef double _added_torque(self, double torque, double step_s) noexcept nogil
    cdef bint has_news(self) noexcept nogil
    cdef void _prepare(self, double step_s) noexcept nogil
    cdef void _start(self) noexcept nogil
    cdef void _record(self, float* records, double step_s) noexcept nogil
    cdef void describe(self, double* row, float* records) noexcept nogil
    cpdef void open_window(self) noexcept nogil

cdef int step(void* block, float* records) noexcept nogil
