"""The block interface. A block states its settings, states, outflows and derivatives, and holds no numerics."""

from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from processes.kinetics import Kinetics
from processes.maths import Vector
from processes.model import Component
from units.fields import Factor
from units.hooks import Accounting, Checking, Control, Timing
from units.stream import Feed, Flow, Stream, is_rest

MAIN = "out"  # the port that a unit's name alone stands for
SERVICE = "in_service"


def _all_or_nothing(value: float) -> float:
    if value not in (0, 1):
        raise ValueError("give true or false; or 1 or 0, as a schedule does")
    return value


def _as_number(value: Any) -> Any:
    words = {"true": 1.0, "yes": 1.0, "false": 0.0, "no": 0.0}
    return words.get(str(value).lower(), value)


# A number, so that it can change during a run.
InService = Annotated[
    float, BeforeValidator(_as_number, json_schema_input_type=bool | float), AfterValidator(_all_or_nothing)
]


class Block(Accounting, Timing, Control, Checking):
    """A unit of a plant. With nothing overridden it passes its feed on.

    Four hooks matter: `states`, `initial`, `outflows` and `derivatives`. The rest are in `units.hooks`, by topic.

    The methods that take `(state, feed, model)` are the equations. Written with `processes.maths` they are compiled;
    written with `if` statements or another library they are called as they are, which is slower.
    """

    def states(self, model: Kinetics) -> list[str]:
        """The names of the states. A name that ends in a component, such as `layer3.S_NH`, is a concentration."""
        return []

    def initial(self, feed: Feed, model: Kinetics) -> Vector:
        """The states of a cold start, from a first estimate of the feed."""
        return np.zeros(len(self.states(model)))

    def outflows(self, state: Vector, feed: Feed, model: Kinetics) -> dict[str, Stream]:
        """The stream at each port."""
        return {MAIN: Stream(feed.Q, feed.C)}

    def derivatives(self, state: Vector, feed: Feed, model: Kinetics) -> Vector:
        """d(state)/dt, per day."""
        return np.zeros(0)

    # Settings of every block

    draws: dict[str, Flow] = Field({}, description="Named flows taken from the main outlet, served in this order.")
    model: str | None = Field(None, description="The process model, if not the plant's.")
    parameter_set: str | None = Field(None, description="A named parameter set for this unit alone.")
    parameters: dict[str, Factor] = Field({}, description="Model parameters for this unit alone.")
    in_service: InService | None = Field(None, description="False shuts it: water passes it by, and its contents rest.")

    @model_validator(mode="after")
    def _one_rest(self) -> Self:
        if sum(map(is_rest, self.draws.values())) > 1:
            raise ValueError("only one of the draws can take the rest")
        return self

    # Its streams and states, where they are not the usual

    has_inlet: ClassVar[bool] = True
    signed: ClassVar[tuple[str, ...]] = ()  # states, other than components, that may be negative

    def ports(self) -> tuple[str, ...]:
        """The names of the streams that `outflows` gives. `draws` are added by the plant."""
        return (MAIN,)

    def pumps(self) -> dict[str, Any]:
        return dict(self.draws)

    def tracers(self) -> tuple[Component, ...]:
        """Extra components that every stream of the plant must carry for this block."""
        return ()

    def inlet_model(self) -> str | None:
        """The model of the feed. It differs from `model` only in a block that translates between two."""
        return self.model
