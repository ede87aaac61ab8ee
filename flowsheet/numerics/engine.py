"""Which integrator takes a job."""

from contextlib import suppress
from functools import cached_property

from flowsheet.numerics.cvodes import Cvodes
from flowsheet.numerics.integrator import Integrator, Ode
from flowsheet.numerics.native.integrator import Native
from flowsheet.numerics.native.machine import Unavailable

# CVODES ends a smaller job before machine code is ready.
FEWEST_STEPS = 200
LEAST_WORK = 2.5e6  # steps, times the operations of the equations and of the step itself
OF_A_STEP = 1000


class Engine:
    """The choice rests on the job alone, never on what is cached, so that a second run gives the same digits."""

    def __init__(self, ode: Ode):
        self.ode = ode

    @cached_property
    def cvodes(self) -> Integrator:
        return Cvodes(self.ode)

    @cached_property
    def native(self) -> Integrator:
        """Or CVODES, for equations that call Python, or on a machine without LLVM."""
        with suppress(Unavailable):
            return Native(self.ode, self.cvodes)
        return self.cvodes

    def for_job(self, steps: float) -> Integrator:
        """The faster one, for about so many steps."""
        work = steps * (self.ode.f.n_instructions() + OF_A_STEP)
        return self.native if steps >= FEWEST_STEPS and work >= LEAST_WORK else self.cvodes
