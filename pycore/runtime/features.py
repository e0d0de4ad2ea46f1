"""The one list of features, and the building of the step with them beside it.

A feature is a package with `online.py`, `offline.py` and `report.py`. Their classes `Online`,
`Offline` and `Report` extend those of `pycore.feature`, and are imported only when needed.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING, Any

from pycore.config.schema import Setup
from pycore.feature.base import Feature
from pycore.feature.journal import Journal
from pycore.feature.learned import LearnedStore
from pycore.feature.online import Context, OnlinePart
from pycore.feature.plant import Plant
from pycore.feature.states import read_state, refuse_state
from pycore.runtime.alarms import Alarms
from pycore.runtime.assembly.controller import assemble
from pycore.runtime.farm_orders import OrdersReader
from pycore.runtime.host import HostFacts
from pycore.runtime.library import Library
from pycore.runtime.sign_check import SignCheck
from pycore.step.controller import Controller

if TYPE_CHECKING:
    from pycore.feature.offline import OfflinePart
    from pycore.feature.report import ReportPart

# Each package's name and stage. Results are shown in this order, and a lower stage runs earlier.
FEATURES = {
    "drivetrain": 2,
    "loops": 2,
    "imbalance": 2,
    "ice": 1,  # it limits what the others may learn
    "inflow": 2,
    "calibration": 0,  # it says how far the sensors can be trusted
}


def online_parts() -> dict[str, type[OnlinePart[Any]]]:
    """In the order in which they run."""
    return {name: import_module(f"pycore.{name}.online").Online for name in _by_stage()}


def offline_parts() -> "dict[str, type[OfflinePart]]":
    """In the order in which they run. A feature with no `Offline` takes no part in a replay."""
    modules = {name: import_module(f"pycore.{name}.offline") for name in _by_stage()}
    return {name: one.Offline for name, one in modules.items() if hasattr(one, "Offline")}


def report_parts() -> "dict[str, ReportPart]":
    """In the order in which they are shown."""
    return {name: import_module(f"pycore.{name}.report").Report() for name in FEATURES}


def learned_store(setup: Setup, journal: Journal) -> LearnedStore:
    kinds = online_parts()
    return LearnedStore(setup, journal, [part for name in FEATURES for part in kinds[name].learned])


def make_features(
    setup: Setup,
    host: HostFacts,
    journal: Journal,
    saved: Mapping[str, Any],
    wrapped: Library | None,
    plugin_channels: int | None,
) -> tuple[Controller, Callable[[], Controller], list[Feature]]:
    """The controller, what makes another like it, and its features.

    `saved` holds a checkpoint's states by feature. One that it lacks starts afresh.
    """
    kinds: list[type[OnlinePart[Any]]] = [SignCheck, *online_parts().values()]
    store, states = learned_store(setup, journal), {}
    arguments: dict[str, Any] = {}
    for kind in kinds:
        if kind.name in saved:
            states[kind] = read_state(kind.name, saved[kind.name], kind.State)
        else:
            states[kind] = kind.first_state(setup, journal, store)
        arguments |= kind.step_arguments(states[kind])
    plant = Plant(setup)
    make = partial(
        assemble,
        setup,
        host,
        performance=plant.performance,
        wrapped=wrapped,
        plugin_channels=plugin_channels,
        **arguments,
    )
    controller = make()
    context = Context(plant, controller, journal, store, host.individual_pitch)
    alarms = Alarms(setup, controller, journal, host.individual_pitch)
    parts = [kind(context, state) for kind, state in states.items()]
    return controller, make, [alarms, OrdersReader(setup, controller, journal), *parts]


def resume_features(features: Sequence[Feature], saved: Mapping[str, Any], *others: str) -> None:
    """Once the step is restored: refuse a state that nothing has taken, and begin what is new.

    `others` name the states that the caller takes itself.
    """
    for name, state in saved.items():
        if state is not None and name not in (*FEATURES, SignCheck.name, *others):
            refuse_state(name)
    for feature in features:
        if feature.name in FEATURES.keys() - saved.keys():
            feature.begin()


def _by_stage() -> list[str]:
    return sorted(FEATURES, key=FEATURES.__getitem__)
