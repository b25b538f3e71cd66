"""Risk maps for utility networks.

The public interface is the names in ``__all__``. Every module below this one is internal and may change.

QGIS imports this file, so it loads nothing heavy and runs on Python 3.9.
"""

from .api import *  # noqa: F403
from .api import __all__ as __all__
from .catalog.version import __version__ as __version__
