"""Names for the array types that the engines pass around."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bytes = NDArray[np.uint8]
Flags = NDArray[np.bool_]

power = np.float_power
"""For arrays, in place of **, whose last bits differ on a processor with AVX-512."""
