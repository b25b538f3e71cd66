"""What a run gives back to its front end."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from gisrisk.inputs.long_layer import LongLayer
from gisrisk.runner.request import RunConfig
from gisrisk.writing.output_layer import OutputLayer


@dataclass(frozen=True)
class Outcome:
    config: RunConfig
    summary: dict[str, Any]
    stored_layers: list[OutputLayer]
    """As they were written. A long one is still on the disk."""
    record: dict[str, Any]
    """How the result was made. Empty if nothing was written."""

    @cached_property
    def layers(self) -> list[OutputLayer]:
        return [layer.in_memory() for layer in self.stored_layers]

    @cached_property
    def frames(self) -> Mapping[str, Any]:
        """By name. A long layer that was written to a file comes into memory only when it is asked for."""
        frames = _FramesOnDemand({layer.name: layer for layer in self.stored_layers})
        is_long = any(isinstance(layer.frame, LongLayer) for layer in self.stored_layers)
        return frames if is_long and self.record else dict(frames)


class _FramesOnDemand(Mapping[str, Any]):
    def __init__(self, layers: dict[str, OutputLayer]) -> None:
        self._layers = layers
        self._frames: dict[str, Any] = {}

    def __getitem__(self, name: str) -> Any:
        if name not in self._frames:
            self._frames[name] = self._layers[name].whole_frame()
        return self._frames[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._layers)

    def __len__(self) -> int:
        return len(self._layers)

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)
