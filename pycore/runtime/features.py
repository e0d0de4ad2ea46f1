"""Builds the step, and the features that run beside it."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, TypeVar

import msgspec

from pycore.config.schema import Setup
from pycore.drivetrain.online import DamperTuning
from pycore.drivetrain.plan import DamperState, plan_damper
from pycore.feature.base import Feature
from pycore.feature.journal import Journal
from pycore.ice.online import Icing, IcingState, make_examiner
from pycore.imbalance.online import BalanceState, Balancing
from pycore.imbalance.signature import Signatures
from pycore.inflow.online import InflowState, InflowWatch
from pycore.runtime.alarms import Alarms
from pycore.runtime.assembly import assemble
from pycore.runtime.host import HostFacts
from pycore.runtime.library import Library
from pycore.step.controller import Controller
from pycore.turbine.performance import tabulate

T = TypeVar("T")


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

    def state_of(feature: type[Feature], kind: type[T]) -> T:
        return msgspec.convert(saved.get(feature.name, {}), kind)

    damper = state_of(DamperTuning, DamperState) if saved else plan_damper(setup, journal)
    performance = tabulate(setup.turbine, setup.config.ratings)
    signatures = Signatures(setup.turbine, performance)
    make = partial(
        assemble, setup, host, damper.test_band_hz, performance, wrapped, plugin_channels
    )
    controller = make()
    shared = setup, controller, journal
    examiner = make_examiner(setup, performance, signatures)
    icing = Icing(*shared, state_of(Icing, IcingState), examiner)
    balance = state_of(Balancing, BalanceState)
    # Ice comes first, since it limits what the others may learn.
    features = [
        Alarms(*shared, host.individual_pitch),
        icing,
        DamperTuning(*shared, damper, icing.cover),
        Balancing(*shared, balance, signatures, host.individual_pitch, icing.cover),
        InflowWatch(*shared, state_of(InflowWatch, InflowState)),
    ]
    return controller, make, features
