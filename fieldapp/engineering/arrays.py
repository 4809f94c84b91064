"""Array types and the hour, shared by the formulas."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Values = float | Floats

HOUR_S = 3600.0


def floats(values: object) -> Floats:
    return np.asarray(values, dtype=np.float64)
