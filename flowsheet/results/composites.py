"""What a daily composite sample of a run would hold."""

from collections.abc import Sequence

import numpy as np

from flowsheet.equations.cache import exclusive
from flowsheet.results.dynamic import Run
from processes.maths import Floats


@exclusive()
def daily_means(run: Run, addresses: Sequence[str], times: Sequence[float]) -> Floats:
    """For each time a row of means over the day that begins then: by flow for what a stream carries, else by time."""
    t, begin, columns = run.instants, np.array(times), []
    carried = {address for address in run.stream_addresses() if not address.endswith(".Q")}

    def daily(rate: Floats) -> Floats:
        total = np.append(0.0, np.cumsum(np.diff(t) * (rate[1:] + rate[:-1]) / 2))
        return np.interp(begin + 1, t, total) - np.interp(begin, t, total)

    for address in addresses:
        flow = f"{address.rpartition('.')[0]}.Q" if address in carried else address
        values, Q = run.rows(run.system.observer([address, flow])).T
        weight = Q + 1e-9 if address in carried else np.ones_like(t)
        columns.append(daily(weight * values) / daily(weight))
    return np.transpose(columns)
