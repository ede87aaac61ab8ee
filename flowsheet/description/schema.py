"""The top level of a plant file. Each block checks its own settings."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from flowsheet.description.evaluation import EvaluationSettings
from units.fields import Factor, Number, Settings, Temperature

MAX_UNITS = 1000

TearMethod = Literal["newton", "anderson", "wegstein", "direct"]
Parts = Annotated[list[str], Field(min_length=1)]
Text = Annotated[str, Field(coerce_numbers_to_str=True)]


class Target(Settings):
    """Holds a result of the steady state by varying a setting."""

    hold: str = Field(description="The address of the result.")
    at: Number = Field(description="The value to hold it at.")
    vary: str = Field(description="The address of the setting.")
    between: tuple[Number, Number] = Field(description="The lowest and the highest value of the setting.")

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.between[0] >= self.between[1]:
            raise ValueError("give `between` as [lowest, highest]")
        return self


class SolverSettings(Settings):
    method: TearMethod = Field("newton", description="How the sequential solver converges the tears.")
    tears: tuple[str, ...] = Field((), description="Streams to tear; more are chosen if loops remain.")
    tolerance: Annotated[float, Field(ge=1e-10, le=1e-2)] = Field(1e-4, description="Relative error per time step.")
    integrator: Literal["auto", "native", "cvodes"] = Field("auto", description="Name one to check it by the other.")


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
    limits: dict[str, Factor] = Field({}, description="Effluent limits by measure, such as TP: 1.")
    evaluation: EvaluationSettings = EvaluationSettings.model_construct()
    bioreactor: tuple[str, ...] = Field((), description="The units that the sludge age refers to, if not the usual.")
    solver: SolverSettings = SolverSettings.model_construct()
