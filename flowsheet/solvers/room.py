"""Refusing at once a run whose output would not fit in memory."""

import math
import os
import sys
from contextlib import suppress
from pathlib import Path

import numpy as np

from flowsheet.description.plant import Description
from flowsheet.equations.system import System
from processes.errors import InputError

if sys.platform != "win32":
    import resource

SHARE = 0.5  # of the machine's memory that a run may take
ASSUMED = 8e9  # bytes, where the system does not tell
MOST_STATES = 300_000_000  # that a result keeps in memory, and a saved one can hold
MOST_INSTANTS = 5_000_000
READ = 300  # numbers for each instant, while the summary and the warnings are worked out
COPIES = 4  # of the streams at each output time, while their table is made and written
INTERVALS = (1, 2, 5, 10, 15, 20, 30, 60, 120, 180, 240, 360, 720, 1440)  # minutes


def memory() -> float:
    """The bytes that this process can have at most."""
    limits = []
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for container in ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"):
        with suppress(ValueError, OSError):
            limits.append(int(Path(container).read_text()))
    if sys.platform != "win32":
        limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    return min((limit for limit in limits if limit > 0), default=ASSUMED)


def check_room(plant: Description, system: System, days: float, interval: float, on_disk: bool) -> None:
    """A result has the states at every output time and at every corner of the inputs."""
    corners = max((len(np.unique(w.t)) / w.period for w in plant.waveforms.values() if w.period), default=0.0)
    kept = 0 if on_disk else len(system.x) + system.n_waveforms
    if days * max(corners, 1 / interval) * (kept + READ + COPIES * len(system.y)) < 1e7:
        return
    room = SHARE * memory() / 8

    def longest(interval: float) -> float:
        instants = max(corners, 1 / interval)  # in a day
        numbers = instants * (kept + READ) + COPIES * len(system.y) / interval
        return min(room / numbers, MOST_INSTANTS / instants, MOST_STATES / instants / max(kept, 1))

    if days <= longest(interval):
        return
    remedies = [f"Run at most {math.floor(longest(interval))} days"]
    if fits := [m for m in (*INTERVALS, *(1440 * 2**k for k in range(1, 20))) if days <= longest(m / 1440)]:
        remedies.append(f"give --interval {fits[0]} (interval={fits[0]}/1440 in Python)")
    if not on_disk:
        remedies.append("keep the states on disk with --checkpoint FILE")
    problem = f"the output of {days:g} days is over the limit on the size of a result on this machine."
    raise InputError(f"{problem} {', or '.join(remedies)}.", field="days")
