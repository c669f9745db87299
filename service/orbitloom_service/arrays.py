"""Names for the array types in signatures."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Bools: TypeAlias = NDArray[np.bool_]
Vector: TypeAlias = tuple[float, float, float]

# numpy's stubs cannot describe the fields of a structured array, nor "a float or an array of them".
Records: TypeAlias = Any
Record: TypeAlias = Any
Values: TypeAlias = Any


def record_type(**fields: Any) -> np.dtype[np.void]:
    """A structured type that numpy and the kernels both read."""
    return np.dtype(list(fields.items()), align=True)
