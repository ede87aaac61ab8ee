"""The figures of the report. Each draws on `ax`, or on a new matplotlib figure, and returns the axes."""

from flowsheet.plots.arrangement import arrange
from flowsheet.plots.charts import convergence, fate, film_profile, profile, settler_profile, state_point, timeseries
from flowsheet.plots.flow_diagram import diagram

__all__ = [
    "arrange",
    "convergence",
    "diagram",
    "fate",
    "film_profile",
    "profile",
    "settler_profile",
    "state_point",
    "timeseries",
]
