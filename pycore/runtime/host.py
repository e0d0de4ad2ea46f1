"""What the host's first call says about the host."""

from collections.abc import Sequence
from functools import partial

from pycore.config.schema import Setup
from pycore.errors import PydisconError
from pycore.files.documents import Strict
from pycore.step.exchange.log_row import LOGGING_CHANNELS
from pycore.step.host.clock import LONGEST_STEP_S, SHORTEST_STEP_S
from pycore.step.host.records import GUARANTEED_COUNT, Record

CHANNEL_TEXT = "".join(f"{channel};" for channel in LOGGING_CHANNELS)


class HostFacts(Strict, frozen=True):
    """`logging_start` is an index into the array; `logging_count` is zero if it has no room."""

    start_s: float
    record_count: int
    logging_start: int
    logging_count: int
    individual_pitch: bool


def _whole(records: Sequence[float], record: Record) -> int:
    return round(records[record.at]) if abs(records[record.at]) < 1e7 else 0


def shown_record_count(records: Sequence[float]) -> int:
    """How long the host shows its array to be."""
    # Record 129 may itself lie beyond the end. A host that starts its logging channels later
    # than that has shown that it does not.
    start, capacity = (_whole(records, r) for r in (Record.LOGGING_START, Record.LOGGING_CAPACITY))
    if capacity <= 0 or start <= Record.RECORD_COUNT:
        return GUARANTEED_COUNT
    # OpenFAST puts the length there. In Bladed it is a user's variable, and the array is known
    # to reach only as far as the logging channels.
    stated = _whole(records, Record.RECORD_COUNT)
    return stated if stated >= start else start + capacity - 1


def survey_host(records: Sequence[float], setup: Setup) -> HostFacts:
    """Check that we can serve this host, reading no record that it may lack."""
    config, whole = setup.config, partial(_whole, records)
    step_s = records[Record.STEP.at]
    if not 0.99 * SHORTEST_STEP_S <= step_s <= LONGEST_STEP_S:
        raise PydisconError(
            f"the host's time step (record 3) is {step_s:g} s; set it between "
            f"{SHORTEST_STEP_S:g} s and {LONGEST_STEP_S:g} s (DLL_DT in OpenFAST)."
        )
    if whole(Record.PITCH_RATE_DEMANDED) == 1:
        raise PydisconError(
            "the host asks for pitch-rate demands (record 10); set its actuator to take positions."
        )

    if (blades := whole(Record.BLADE_COUNT)) in {1, 2, 3} - {setup.turbine.rotor.blades}:
        raise PydisconError(
            f"the host's rotor has {blades} blades (record 61), and the {setup.turbine.name} has "
            f"{setup.turbine.rotor.blades}; make a configuration from the host's own deck with "
            "`discon init --from`."
        )

    logging_start = whole(Record.LOGGING_START)
    record_count = config.host.record_count or shown_record_count(records)
    has_room = (
        whole(Record.LOGGING_CAPACITY) >= len(LOGGING_CHANNELS)
        and whole(Record.OUTNAME_CAPACITY) > len(CHANNEL_TEXT)
        and GUARANTEED_COUNT < logging_start <= record_count - len(LOGGING_CHANNELS) + 1
    )
    for key, number in config.user_records.items():
        if number > record_count:
            raise PydisconError(
                f"`{key}` is {number}, but the host shows only {record_count} records; choose "
                "a lower one, or give the array's true length as `host.record_count`."
            )
        if has_room and 0 <= number - logging_start < len(LOGGING_CHANNELS):
            raise PydisconError(f"`{key}` is one of the logging channels; choose another.")
    start_s = records[Record.TIME.at]
    return HostFacts(
        start_s=round(start_s, 6) if abs(start_s) < 1e7 else 0.0,
        record_count=record_count,
        logging_start=logging_start - 1 if has_room else 0,
        logging_count=len(LOGGING_CHANNELS) if has_room else 0,
        individual_pitch=whole(Record.INDIVIDUAL_PITCH) == 1,
    )
