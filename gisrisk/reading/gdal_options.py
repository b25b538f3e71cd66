"""GDAL's configuration options, which readers and writers both set."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import pyogrio


@contextmanager
def gdal_options(settings: Mapping[str, str]) -> Iterator[None]:
    """Set some options for a while."""
    before = {name: pyogrio.get_gdal_config_option(name) for name in settings}
    pyogrio.set_gdal_config_options(dict(settings))
    try:
        yield
    finally:
        pyogrio.set_gdal_config_options(before)
