"""Have the C library reuse the memory of NumPy's temporary arrays."""

import numpy as np

_BLOCK_BYTES = 30 << 20  # The threshold follows only blocks of up to 32 MB.


def reuse_freed_memory() -> None:
    """Getting each array afresh from the system takes a third of the time of integrating ellipses.

    glibc gives back every freed block that is over a threshold, and raises that threshold to the largest block freed
    so far: see M_MMAP_THRESHOLD in mallopt(3). So one large block is freed, untouched. Elsewhere this does nothing.
    """
    np.empty(_BLOCK_BYTES, dtype=np.uint8)
