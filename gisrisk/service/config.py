"""How one service is set up."""

from dataclasses import dataclass, field
from pathlib import Path

MB = 1_000_000


@dataclass(frozen=True)
class Config:
    """Each field but the token is a flag of ``gisrisk serve``, which has its default and its help."""

    data: Path
    host: str
    port: int
    workers: int
    queue: int
    job_s: float
    job_mb: float
    upload_mb: float
    data_mb: float
    keep_days: float
    outputs_by_value: bool
    base_map: str
    base_map_credit: str
    token: str = field(repr=False)

    @property
    def body_bytes(self) -> int:
        return int(self.upload_mb * MB)

    @property
    def json_bytes(self) -> int:
        """A request is parsed in the server itself, where it takes about ten times its size."""
        return min(self.body_bytes, 20 * MB)

    @property
    def unpacked_bytes(self) -> int:
        return 10 * self.body_bytes
