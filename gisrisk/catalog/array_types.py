"""Names for array types. They exist for the type checker only, so that the catalogue never loads NumPy."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    Floats = NDArray[np.floating[Any]]
    Ints = NDArray[np.integer[Any]]
    Mask = NDArray[np.bool_]
    Array = NDArray[Any]
else:
    Floats = Ints = Mask = Array = Any
