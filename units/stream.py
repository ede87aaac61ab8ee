"""Streams, and the rules that share a flow between ports."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any, Literal

from pydantic import Discriminator, Field, Tag

from processes.kinetics import Kinetics
from processes.maths import TINY, Real, Vector, minimum, positive
from units.fields import Factor, FlowRate, Settings

# A signal that every block gets. It is 1 while a steady state is sought from afar, when a block may leave out a term
# that only hinders the search. The state found is then finished with it at 0, as it is at all other times.
EASED = "<eased>"


@dataclass(frozen=True)
class Stream:
    """A flow Q, in m3/d, and its concentrations C, in the order of the model's `names`."""

    Q: Real
    C: Vector


@dataclass(frozen=True)
class Feed(Stream):
    """All that reaches a block: its inflows, mixed, and the `signals` that it `reads` or that its `waveforms` give."""

    model: Kinetics
    signals: Mapping[str, Real] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Real:
        """A component or a lab measure of the feed: `feed["TSS"]`."""
        return self.model.measure(name, self.C)


def mix(streams: list[Stream]) -> Stream:
    """The streams together. Where nothing flows, they count equally."""
    if len(streams) == 1:
        return streams[0]
    weights = [stream.Q + TINY for stream in streams]
    total = sum(weights)
    C: Any = sum(stream.C * (weight / total) for stream, weight in zip(streams, weights, strict=True))
    return Stream(sum(stream.Q for stream in streams), C)


class Ratio(Settings):
    ratio: Factor = Field(description="The flow as a multiple of another.")
    of: str | None = Field(None, description="The stream that it follows; by default the unit's own feed.")


class Excess(Settings):
    above: FlowRate = Field(description="The flow is whatever the unit's feed exceeds this by.")


def _kind(value: Any) -> str:
    if isinstance(value, Mapping):
        return "<excess>" if "above" in value else "<ratio>"
    if isinstance(value, Settings):
        return _kind(dict(value))
    return "<rest>" if value == "rest" else "<pumped>"


# A flow is pumped (a number), a ratio of another flow, the excess over a limit, or the rest.
Flow = Annotated[
    Annotated[FlowRate, Tag("<pumped>")]
    | Annotated[Ratio, Tag("<ratio>")]
    | Annotated[Excess, Tag("<excess>")]
    | Annotated[Literal["rest"], Tag("<rest>")],
    Discriminator(_kind),
]


def _one_or_named(value: Any) -> str:
    return "<named>" if isinstance(value, Mapping) and not {"ratio", "above"} & set(value) else "<one>"


# One flow, or several with a port name each.
Flows = Annotated[
    Annotated[Flow, Tag("<one>")] | Annotated[dict[str, Flow], Field(min_length=1), Tag("<named>")],
    Discriminator(_one_or_named),
]


def named(flows: Any, port: str) -> dict[str, Any]:
    """`Flows` by port; a single flow gets the given name."""
    return dict(flows) if isinstance(flows, Mapping) else {port: flows}


def is_rest(flow: Any) -> bool:
    return isinstance(flow, str)


def asked(flow: Any, feed: Feed) -> Real:
    if isinstance(flow, Ratio):
        return flow.ratio * (feed.signals[f"{flow.of}.Q"] if flow.of else feed.Q)
    return positive(feed.Q - flow.above) if isinstance(flow, Excess) else flow


def share(available: Real, flows: Mapping[str, Any], feed: Feed) -> tuple[dict[str, Real], Real]:
    """What each port gets, in the order listed and never more than is there, and what is left."""
    given = {}
    for port, flow in sorted(flows.items(), key=lambda item: is_rest(item[1])):
        given[port] = available if is_rest(flow) else minimum(positive(asked(flow, feed)), available)
        available = 0.0 if is_rest(flow) else available - given[port]
    return given, available


def rerouted(streams: Mapping[str, Stream], gates: Mapping[str, Real]) -> dict[str, Stream]:
    """Parallel lines, of which those with a gate of 0 are shut. The others take their water, in proportion.

    If all are shut, nothing changes.
    """
    whole = mix([streams[port] for port in gates])
    all_shut = sum(gates.values()) == 0
    claims = {port: (streams[port].Q + 1e-9) * (gate + all_shut) for port, gate in gates.items()}
    return {port: Stream(whole.Q * (claim / sum(claims.values())), streams[port].C) for port, claim in claims.items()}
