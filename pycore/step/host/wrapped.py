"""Lets the user's own controller do the baseline control, unaware of what we add."""

from math import nan

from pycore.step.block import Block, stored, zeros
from pycore.step.host.library_call import LibraryCall
from pycore.step.host.records import PITCH_AT, PITCH_DEMAND_AT, Record
from pycore.step.machine import Records

# The demands are the three blades' pitch, then these. All but the last are also measured.
TORQUE, COLLECTIVE = 3, 4
_DEMAND_AT = (*PITCH_DEMAND_AT, Record.TORQUE_DEMAND.at, Record.PITCH_DEMAND.at)
_MEASURED_AT = (*PITCH_AT, Record.GENERATOR_TORQUE.at)


class Wrapped(Block):
    """`own` holds its demands. They are the `demand` unless that is `overridden`.

    What is `added` goes on top of that. `outcome` is its aviFAIL, until it is told.
    """

    enabled: bool
    library: LibraryCall
    own: list[float] = stored("own", zeros(len(_DEMAND_AT)))
    added: list[float] = stored("added", zeros(len(_DEMAND_AT)))
    demand: list[float] = stored("demand", [nan] * len(_DEMAND_AT), added=True)
    overridden: bool = stored("overridden", False, added=True)
    outcome: int = stored("outcome", 0)

    def call(self, records: Records) -> None:
        """It finds its own last demands, and measurements that have followed those."""
        if not self.enabled:
            return
        measured = zeros(len(_MEASURED_AT))
        for index in range(len(_DEMAND_AT)):
            if self.overridden or self.added[index] != 0.0:
                records[_DEMAND_AT[index]] = self.own[index]
        for index in range(len(_MEASURED_AT)):
            measured[index] = records[_MEASURED_AT[index]]
            records[_MEASURED_AT[index]] -= self.added[index]
        self.outcome = self.library.update(records)
        for index in range(len(_MEASURED_AT)):
            records[_MEASURED_AT[index]] = measured[index]
        for index in range(len(_DEMAND_AT)):
            self.own[index] = records[_DEMAND_AT[index]]

    def accept(self) -> None:
        """Its own demands hold."""
        self.demand[:] = self.own

    def torque(self) -> float:
        return self.demand[TORQUE]

    def pitch(self, blade: int) -> float:
        return self.demand[blade]

    def collective(self) -> float:
        return self.demand[COLLECTIVE]

    def add(self, records: Records, torque: float, pitch: list[float]) -> None:
        """Where we change nothing, we write nothing."""
        for blade in range(3):
            self.added[blade] = pitch[blade]
        self.added[TORQUE] = torque
        self.added[COLLECTIVE] = (pitch[0] + pitch[1] + pitch[2]) / 3.0
        for index in range(len(_DEMAND_AT)):
            if self.overridden or self.added[index] != 0.0:
                records[_DEMAND_AT[index]] = self.demand[index] + self.added[index]
