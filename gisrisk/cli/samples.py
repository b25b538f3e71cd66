"""How the demo shows each sample."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from gisrisk.catalog.prices import rounded
from gisrisk.job.task import Frames

Table = tuple[str, Sequence[str], Sequence[Sequence[object]]]
"""A title, a header and rows."""


class Shown(NamedTuple):
    draw: Callable[[Frames, str], Any]
    """It imports Matplotlib itself, which no other command needs."""
    worst: Callable[[Frames], Table]


def _draw_vaults(frames: Frames, credit: str) -> Any:
    from gisrisk.report.maps import draw_map

    return draw_map(frames["vaults"], frames["zones"], frames["street_map"], "Vault risk in central Helsinki", credit)


def _worst_vaults(frames: Frames) -> Table:
    worst = frames["vaults"].sort_values("rank", kind="stable").head(10).fillna({"near_st": ""})
    rows = [
        (row.rank, row.id, row.near_st, f"{rounded(1 / row.inj_yr)} years", rounded(row.money_yr), row.why)
        for row in worst.itertuples()
    ]
    return "The ten worst vaults", ("rank", "id", "street", "one injury in", "GBP a year", "why"), rows


def _draw_lightning(frames: Frames, credit: str) -> Any:
    from gisrisk.report.lightning import draw_sectors

    return draw_sectors(frames["sectors"], frames["candidates"], frames["months"], "Lightning risk by sector", credit)


def _worst_sectors(frames: Frames) -> Table:
    rows = [
        (row.rank, row.line, row.sector, f"{row.strikes:.0f}", row.failures, f"{row.risk:.2f}",
         f"{row.risk_lo:.2f} to {row.risk_hi:.2f}")
        for row in frames["sectors"].sort_values("rank", kind="stable").itertuples()
    ]  # fmt: skip
    header = ("rank", "line", "sector", "strikes", "failures", "failures a year", "95 % interval")
    return "The sectors, worst first", header, rows


def _draw_cables(frames: Frames, credit: str) -> Any:
    from gisrisk.report.cables import draw_cables

    return draw_cables(frames["cables"], frames["matrix"], "Cable risk in the Upper Rhine sample", credit)


def _worst_cables(frames: Frames) -> Table:
    rows = [
        (row.rank, row.id, row.verdict, f"{row.fail_idx:.3f}", row.fail_level, row.severity, row.installed,
         f"{row.circuit_km:.2f}", row.driver)
        for row in frames["cables"].sort_values("rank", kind="stable").head(10).itertuples()
    ]  # fmt: skip
    header = ("rank", "id", "verdict", "fail_idx", "level", "severity", "installed", "km", "driver")
    return "The ten worst cables", header, rows


def _draw_pipelines(frames: Frames, credit: str) -> Any:
    from gisrisk.report.pipelines import draw_sections

    return draw_sections(frames["sections"], frames["zones"], "Pipeline risk by section", credit)


def _worst_sections(frames: Frames) -> Table:
    rows = [
        (row.rank, row.id, row.land_use, f"{row.cdr_m:.0f}", f"{row.score:.0f}", row.why)
        for row in frames["sections"].sort_values("rank", kind="stable").itertuples()
    ]
    return "The sections, worst first", ("rank", "id", "land use", "danger radius (m)", "score", "why"), rows


def _draw_cascades(frames: Frames, credit: str) -> Any:
    from gisrisk.report.network import draw_cascades

    return draw_cascades(frames["sectors"], frames["breakers"], "Cascade risk in the Upper Rhine sample", credit)


def _best_breakers(frames: Frames) -> Table:
    rows = [
        (row.rank, row.id, f"{row.p_stuck:g}", f"{row.sector_a} and {row.sector_b}", f"{row.r_removed:,.0f}")
        for row in frames["breakers"].sort_values("rank", kind="stable").head(10).itertuples()
    ]
    return "The breakers most worth improving", ("rank", "id", "p_stuck", "between sectors", "risk removed"), rows


def _draw_reliability(frames: Frames, credit: str) -> Any:
    from gisrisk.report.network import draw_reliability

    return draw_reliability(frames["lines"], frames["curves"], frames["residuals"], "Time to failure of a line", credit)


def _weakest_lines(frames: Frames) -> Table:
    rows = [
        (row.rank, row.id, row.volt_kv, row.length_km, f"{row.p_year:.0%}", f"{row.median_d:,.0f}")
        for row in frames["lines"].sort_values("rank", kind="stable").head(10).itertuples()
    ]
    return "The lines likeliest to fail", ("rank", "id", "kV", "km", "within a year", "median days"), rows


SHOWN = {
    "vault-risk": Shown(_draw_vaults, _worst_vaults),
    "lightning-risk": Shown(_draw_lightning, _worst_sectors),
    "cable-risk": Shown(_draw_cables, _worst_cables),
    "pipeline-risk": Shown(_draw_pipelines, _worst_sections),
    "cascade-risk": Shown(_draw_cascades, _best_breakers),
    "line-reliability": Shown(_draw_reliability, _weakest_lines),
}
