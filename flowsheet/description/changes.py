"""Changes to the data of a plant, and what a file that extends another must say to get them."""

from collections.abc import Callable, Mapping
from typing import Any

from flowsheet.description.document import hops
from flowsheet.description.spelling import meant

Data = dict[str, Any]

# Their text is never the name of a unit, even if it reads the same.
WORDS = {"type", "name", "description", "model", "file", "chemical", "layout", "sheet", "point", "currency"}
WORDS |= {"parameter_set", "pattern", "kinetics", "settling", "flux", "shape", "method", "integrator", "by", "missing"}
KEYED = {"units", "positions", "pumping"}  # by units or streams


def renamed(data: Any, old: str, new: str, key: str = "") -> Any:
    """With every address of a unit under another name."""

    def address(text: str) -> str:
        return new + text[len(old) :] if text == old or text.startswith(f"{old}.") else text

    if isinstance(data, dict):
        if key in KEYED:
            return {address(k): renamed(v, old, new) for k, v in data.items()}
        return data if key in ("columns", "model") else {k: renamed(v, old, new, k) for k, v in data.items()}
    if isinstance(data, list):
        return [renamed(item, old, new, key) for item in data]
    if key == "connections" and isinstance(data, str):
        steps = [(address(source), address(target)) for source, target in hops(data)]
        return data if steps == hops(data) else _chain(steps)
    return address(data) if isinstance(data, str) and data != "rest" and key not in WORDS else data


def without(data: Data, unit: str) -> Data:
    """The plant with no such unit, nor the targets, positions and pins that are about it."""

    def about(address: Any) -> bool:
        return str(address).partition(".")[0] == unit

    def kept(group: Any, key: str) -> Any:
        if key == "targets" and isinstance(group, dict):
            return {k: t for k, t in group.items() if not (isinstance(t, dict) and any(map(about, t.values())))}
        if isinstance(group, dict) and key != "units":
            return {k: kept(v, k) for k, v in group.items() if not (key in KEYED and about(k))}
        return [item for item in group if not about(item)] if isinstance(group, list) else group

    plant = {k: v if k in ("connections", "model") else kept(v, k) for k, v in data.items()}
    return plant | {"units": {name: settings for name, settings in data["units"].items() if name != unit}}


def links(data: Mapping[str, Any]) -> dict[str, str]:
    """The unit that each port leads to."""
    chains = data.get("connections")
    steps = (hop for chain in (chains if isinstance(chains, list) else ()) for hop in hops(chain))
    return {source.removesuffix(".out"): target for source, target in steps}


def _chain(steps: list[tuple[str, str]]) -> str:
    return " -> ".join([*(source for source, _ in steps), steps[-1][1]])


def cut(chains: list[Any], keep: Callable[[str, str], bool]) -> list[Any]:
    """Chains that fall apart where a connection is not kept."""
    found = []
    for chain in chains:
        pieces: list[list[tuple[str, str]]] = [[]]
        for source, target in hops(chain):
            pieces[-1].append((source, target)) if keep(source.removesuffix(".out"), target) else pieces.append([])
        found += [chain] if len(pieces) == 1 else [_chain(piece) for piece in pieces if piece]
    return found


def joined(chains: list[Any], source: str, target: str) -> list[Any]:
    """A connection more, at the end of a chain where that reads naturally."""
    ends = [i for i, chain in enumerate(chains) if hops(chain) and hops(chain)[-1][1] == source]
    if not ends:
        return [*chains, f"{source} -> {target}"]
    return [f"{chain} -> {target}" if i == ends[0] else chain for i, chain in enumerate(chains)]


def stated(parent: Any, own: Any, old: Any, new: Any) -> Any:
    """What a file must say for the plant to have `new`, where it says `own`, inherits `parent`, and so has `old`."""
    if not isinstance(new, dict):
        return new
    if not isinstance(parent, dict) or new.get("type", parent.get("type")) != parent.get("type"):
        parent = {}
    if not isinstance(old, dict) or old.get("type") != new.get("type"):
        old, own = parent, {}
    own = dict(own) if isinstance(own, dict) else {}
    for key in {**old, **new}:
        typed = next((name for name in own if meant(name, {*old, *new}) == key), key)
        if key not in new:
            own.pop(typed, None) if parent.get(key) is None else own.update({typed: None})
        elif old.get(key) != new[key] or key not in old:
            own[typed] = stated(parent.get(key), own.get(typed), old.get(key), new[key])
    return own
