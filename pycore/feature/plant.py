"""The turbine as configured, with the tables that the features share."""

from functools import cached_property

from pycore.config.schema import Setup
from pycore.turbine.asymmetry.signature import Signatures
from pycore.turbine.performance import tabulate


class Plant:
    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.performance = tabulate(setup.turbine, setup.config.ratings)

    @cached_property
    def signatures(self) -> Signatures:
        return Signatures(self.setup.turbine, self.performance)
