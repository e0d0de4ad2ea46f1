cimport cython

from pycore.step.baseline.individual_pitch cimport IndividualPitch
from pycore.step.common.filters cimport LowPass, Notches
from pycore.step.safety.limits cimport Limits
from pycore.step.baseline.load_feedback cimport LoadFeedback
from pycore.step.safety.load_sensors cimport LoadSensors
from pycore.step.baseline.operation cimport Operation
from pycore.step.baseline.nrel_pitch cimport PitchLaw
from pycore.step.baseline.peak_shaving cimport PeakShaving
from pycore.step.baseline.resonance cimport Resonance
from pycore.step.common.saturation cimport clamp
from pycore.step.baseline.scheduled_pitch cimport ScheduledPitch
from pycore.step.safety.sensors cimport Sensors
from pycore.step.baseline.set_points cimport SetPoints
from pycore.step.baseline.torque_pi cimport TorquePI
from pycore.step.safety.supervisor cimport Supervisor
from pycore.step.baseline.torque_law cimport TorqueLaw
from pycore.step.baseline.wind_estimator cimport WindEstimator

@cython.final
cdef class Baseline:
    cdef Sensors sensors
    cdef Supervisor supervisor
    cdef Limits limits
    cdef public LoadSensors loads
    cdef public Notches speed_notches
    cdef LowPass speed_filter
    cdef public WindEstimator estimator
    cdef public Operation operation
    cdef public SetPoints set_points
    cdef TorqueLaw torque_law
    cdef Resonance resonance
    cdef public TorquePI speed_hold
    cdef public PeakShaving pitch_floor
    cdef PitchLaw pitch_law
    cdef public ScheduledPitch scheduled_pitch
    cdef public LoadFeedback load_feedback
    cdef public IndividualPitch cyclic
    cdef double stop_rate, torque, power_share
    cdef public double pitch, pitched
    cdef bint resting
    cdef void update(self, float* records, double time_s, double step_s) noexcept nogil
    cdef void _produce(self, double speed, double step_s) noexcept nogil
    cdef void _rest(self, double speed, double step_s) noexcept nogil
    cdef double _torque(self, double speed, double ceiling, double step_s) noexcept nogil
    cdef double _pitch(self, double speed, double floor, double step_s) noexcept nogil
    cdef void retime(self, double step_s) noexcept nogil
    cdef double first_torque(self) noexcept nogil
    cdef void start(self) noexcept nogil
    cdef void _take_over(self, double speed) noexcept nogil
