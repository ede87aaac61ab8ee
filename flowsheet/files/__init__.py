"""Writing files so that nothing is lost: not earlier output when a run fails, and never a user's own file."""

from flowsheet.files.confinement import CONFIGS, allowed, confined
from flowsheet.files.output import Output, claim, is_ours, spare
from flowsheet.files.scratch import atomic, is_temporary, staged, temporary

__all__ = [
    "CONFIGS",
    "Output",
    "allowed",
    "atomic",
    "claim",
    "confined",
    "is_ours",
    "is_temporary",
    "spare",
    "staged",
    "temporary",
]
