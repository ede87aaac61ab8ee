"""Thirteen periods of a pilot plant with biological phosphorus removal.

From de Haas, Wentzel and Ekama (2001), Water SA 27(2), 151-168: the control unit in Tables 1, 4, 5 and A1, transcribed
from a scan. Concentrations are in g/m3.
"""

from typing import NamedTuple


class Period(NamedTuple):
    name: str
    sludge_age: float  # d
    cod: float
    tkn: float  # as measured, which the authors doubt
    tp: float
    S_A: float  # the dose of acetate
    S_F: float  # this and the next four were fitted by the authors, with ASM2
    S_I: float
    X_I: float
    X_S: float
    fitted_tkn: float
    effluent_tp: float
    effluent_nitrate: float
    vss: float  # in the last tank


# fmt: off
PERIODS = (
    Period("3.2.2",  20, 478, 40.3, 53.06, 150, 180, 24, 14, 110, 29.0, 28.9, 2.4, 2693),
    Period("3.2.3",  20, 379, 38.3, 49.67, 150, 117, 19, 27,  67, 33.6, 25.3, 5.8, 2749),
    Period("3.2.4",  20, 346, 38.3, 49.00, 148, 126, 17, 28,  27, 27.7, 23.7, 3.3, 2386),
    Period("3.2.5",  20, 251, 31.9, 46.71, 149,  42, 16, 13,  31, 24.3, 29.7, 6.0, 1911),
    Period("3.2.7",  20, 350, 31.0, 47.02, 148,  81, 18, 11,  93, 28.3, 28.3, 4.3, 1894),
    Period("3.2.8a", 20, 317, 27.0, 45.31, 151, 100, 16, 16,  34, 25.1, 26.8, 3.6, 1885),
    Period("3.3.1b", 20, 442, 31.3, 49.85, 149,  77, 22,  9, 185, 35.5, 27.7, 6.3, 2490),
    Period("3.3.2",  20, 407, 31.3, 48.80, 151,  97, 20, 33, 106, 31.0, 27.0, 5.5, 2509),
    Period("3.3.3",  20, 456, 35.0, 52.64, 151, 151, 18, 14, 123, 37.1, 28.3, 6.3, 2424),
    Period("3.3.4",  10, 461, 33.5, 50.61, 150,  69, 18, 83, 140, 36.9, 21.2, 6.0, 1987),
    Period("3.3.5",  10, 398, 30.1, 50.33, 150,  67, 20, 50, 112, 35.6, 25.3, 6.6, 1546),
    Period("3.3.6",  10, 354, 26.7, 46.02, 150,  61, 18, 39,  86, 30.9, 21.6, 6.1, 1319),
    Period("3.5.1",  10, 278, 34.1,  9.91,  20,  34, 19, 42, 163, 35.8,  6.1, 9.9,  965),
)
# fmt: on
