"""These are the types of the kernels' arrays, and the values that stand for nothing."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Records: TypeAlias = NDArray[Any]
Floats: TypeAlias = NDArray[np.float64]
Ops: TypeAlias = NDArray[np.uint32]

NEVER = 2**60
NO_JOB = -1
