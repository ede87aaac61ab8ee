"""A group of units that go out of service together."""

from pydantic import Field

from processes.kinetics import Kinetics
from processes.maths import Real, Vector
from units.block import SERVICE, InService
from units.control.instrument import Addresses, Instrument
from units.stream import Feed


class Train(Instrument):
    """Takes several units out of service, and back, with one setting."""

    units: Addresses = Field(description="The names of its units.")
    in_service: InService = Field(1.0, description="False takes them all out of service.")

    def writes(self) -> dict[str, str]:
        return {f"{name}.{SERVICE}": "output" for name in self.units}

    def reports(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Real]:
        return {"output [-]": self.in_service}
