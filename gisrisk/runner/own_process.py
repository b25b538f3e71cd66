"""Settings for a process that runs nothing but gisrisk. A user's own Python program is left as it is.

This module loads no library at its top, since the libraries read these settings as they load.
"""

import atexit
import gc
import importlib.util
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

LIBRARY_SETTINGS = {
    # Its other threads would spin as NumPy and SciPy load, and our matrices are too small to gain from them.
    "OPENBLAS_NUM_THREADS": "1",
    # Arrow's own allocator keeps a second store of memory beside NumPy's.
    "ARROW_DEFAULT_MEMORY_POOL": "system",
}
_UNUSED_BY_US = ("f2py", "testing")  # SciPy loads these parts of NumPy only because it copies all of NumPy's names.
_OBJECTS_A_COLLECTION = 100_000  # Reading makes millions of small lists, and none is part of a cycle.


@contextmanager
def loading_libraries() -> Iterator[None]:
    """Import the engine within this. What the user has set in the environment stays."""
    for name, value in LIBRARY_SETTINGS.items():
        os.environ.setdefault(name, value)
    gc.disable()
    try:
        for name in _UNUSED_BY_US:
            with suppress(Exception):  # Whoever imports NumPy next is told what is wrong with it.
                _load_when_used(name)
        yield
    finally:
        gc.freeze()  # Libraries are never garbage, so Python need not search them.
        gc.set_threshold(_OBJECTS_A_COLLECTION)
        gc.enable()
        atexit.register(gc.freeze)


def run_to_the_end(main: Callable[[], int]) -> int:
    """Run a whole program, and give its exit status. The process then ends without taking its libraries apart.

    Threads and the exit handlers that the program adds still finish first. A program that raises ends the usual way.
    """
    statuses: list[int] = []

    def leave() -> None:
        with suppress(OSError, ValueError, AttributeError):  # Python then reports what could not be printed.
            sys.stdout.flush()
            sys.stderr.flush()
            for status in statuses:
                os._exit(status)

    atexit.register(leave)  # The first to be registered is the last to run.
    statuses.append(main())
    return statuses[0]


def _load_when_used(numpy_part: str) -> None:
    """By the recipe for lazy imports in the documentation of importlib."""
    name = f"numpy.{numpy_part}"
    spec = importlib.util.find_spec(name)  # This loads NumPy itself.
    if spec is None or spec.loader is None or name in sys.modules:
        return
    spec.loader = importlib.util.LazyLoader(spec.loader)
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    setattr(sys.modules["numpy"], numpy_part, module)
