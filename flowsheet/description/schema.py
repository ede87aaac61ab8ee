"""The top level of a plant file. Each block checks its own settings."""

from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from flowsheet.description.evaluation import EvaluationSettings
from units.fields import Duration, Factor, Number, Settings, Temperature

MAX_UNITS = 1000
VIEW = ("positions", "pinned")  # the settings that change no result

TearMethod = Literal["newton", "anderson", "wegstein", "direct"]
Coordinate = Annotated[float, Field(ge=-1e6, le=1e6)]
Parts = Annotated[list[str], Field(min_length=1)]
Text = Annotated[str, Field(coerce_numbers_to_str=True)]


class Target(Settings):
    """Holds a result of the steady state by varying a setting."""

    hold: str = Field(description="The address of the result.")
    at: Number = Field(description="The value to hold it at.")
    vary: str = Field(description="The address of the setting.")
    between: tuple[Number, Number] = Field(description="The lowest and the highest value of the setting.")
    every: Duration | None = Field(None, description="Hold it during a run too, by changing the setting this often.")

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.between[0] >= self.between[1]:
            raise ValueError("give `between` as [lowest, highest]")
        if self.every is not None and self.every < 1 / 96:
            raise ValueError("`every` must be 15 minutes at least. To act faster, use a controller")
        return self


class Means(Settings):
    """Limits on the means by flow over each period, as permits state them."""

    daily: Factor | None = Field(None, description="The highest mean of a day.")
    weekly: Factor | None = Field(None, description="The highest mean of a week.")
    monthly: Factor | None = Field(None, description="The highest mean of a month.")
    annual: Factor | None = Field(None, description="The highest mean of a year.")

    @model_validator(mode="after")
    def _some(self) -> Self:
        if not self.stated():
            raise ValueError("give a number, or at least one of daily, weekly, monthly and annual")
        return self

    def stated(self) -> dict[str, float]:
        return {period: limit for period, limit in self if limit is not None}


Limit = Annotated[
    Annotated[Factor, Tag("<number>")] | Annotated[Means, Tag("<means>")],
    Discriminator(lambda value: "<means>" if isinstance(value, (dict, Means)) else "<number>"),
]


class SolverSettings(Settings):
    method: TearMethod = Field("newton", description="How the sequential solver converges the tears.")
    tears: tuple[str, ...] = Field((), description="Streams to tear; more are chosen if loops remain.")
    tolerance: Annotated[float, Field(ge=1e-10, le=1e-2)] = Field(1e-4, description="Relative error per time step.")
    integrator: Literal["auto", "native", "cvodes"] = Field("auto", description="Name one to check it by the other.")


class Pinned(Settings):
    sliders: tuple[str, ...] | None = Field(None, description="The addresses of settings.")
    tiles: tuple[str, ...] | None = Field(None, description="The addresses of results.")


class PlantFile(Settings):
    format: Literal[1] = Field(1, description="The version of this file format.")
    name: Text = Field("", description="A title.")
    description: Text = ""
    model: str | Parts | dict[str, Any] = Field(
        description="The process model: its name, a list of that and its optional parts, its file, or its description."
    )
    parameter_set: str | None = Field(None, description="A named parameter set of the model.")
    parameters: dict[str, Factor] = Field({}, description="Model parameters, at the set's reference temperature.")
    temperature: Temperature = Field(20.0, description="Temperature of the water.")
    units: dict[str, Any] = Field(min_length=1, max_length=MAX_UNITS, description="The blocks, by name.")
    connections: list[str] = Field([], description="Chains such as `influent -> tank -> effluent`.")
    targets: dict[str, Target] = Field({}, description="Results to hold, by name.")
    limits: dict[str, Limit] = Field({}, description="Effluent limits by measure: TP: 1, or TP: {monthly: 1}.")
    evaluation: EvaluationSettings = EvaluationSettings.model_construct()
    bioreactor: tuple[str, ...] = Field((), description="The units that the sludge age refers to, if not the usual.")
    solver: SolverSettings = SolverSettings.model_construct()
    positions: dict[str, tuple[Coordinate, Coordinate]] = Field(
        {}, description="The middle of each unit in the diagram, as [x, y] in points with y downwards."
    )
    pinned: Pinned | None = Field(None, description="What the workbench keeps in view.")
