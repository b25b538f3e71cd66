"""Where a tool's long layers wait until the run ends."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr
from gisrisk.catalog.shared import IN_PARTS
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.long_layer import LongLayer, SpooledLayer
from gisrisk.runner.request import RunConfig
from gisrisk.writing.parquet_parts import ParquetParts
from gisrisk.writing.staging import Stage

NewLongLayer = Callable[[str], LongLayer]


@contextmanager
def long_layers(config: RunConfig, targets: Mapping[str, Path], feedback: Feedback) -> Iterator[NewLongLayer]:
    """A function that gives an empty layer for an output's name. Write the outputs before leaving."""
    if not config.options.get(IN_PARTS.name) or config.request.trial:
        yield lambda _: SpooledLayer()
        return
    names = [output.name for output in config.tool.outputs]
    if not all(name in targets and targets[name].suffix.lower() == ".parquet" for name in names):
        raise InputError(tr("--in-parts needs an output whose name ends in .parquet. Give one, or leave it out."))
    with Stage() as stage:
        yield lambda name: ParquetParts(targets[name], stage, feedback)
