cimport cython

from pycore.step.cyclic cimport Cyclic
from pycore.step.filters cimport LowPass, Notches
from pycore.step.limits cimport Limits
from pycore.step.load_feedback cimport LoadFeedback
from pycore.step.load_sensors cimport LoadSensors
from pycore.step.operation cimport Operation
from pycore.step.pitch cimport PitchLaw
from pycore.step.pitch_floor cimport PitchFloor
from pycore.step.resonance cimport Resonance
from pycore.step.saturation cimport clamp
from pycore.step.scheduled_pitch cimport ScheduledPitch
from pycore.step.sensors cimport Sensors
from pycore.step.set_points cimport SetPoints
from pycore.step.speed_hold cimport SpeedHold
from pycore.step.supervisor cimport Supervisor
from pycore.step.torque cimport TorqueLaw
from pycore.step.wind_estimator cimport WindEstimator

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
    cdef public SpeedHold speed_hold
    cdef public PitchFloor pitch_floor
    cdef PitchLaw pitch_law
    cdef public ScheduledPitch scheduled_pitch
    cdef public LoadFeedback load_feedback
    cdef public Cyclic cyclic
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
