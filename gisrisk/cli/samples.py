"""How the demo shows each sample."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from gisrisk.catalog.language import local, tr
from gisrisk.catalog.prices import rounded
from gisrisk.inputs.frames import Frames

Table = tuple[str, Sequence[str], Sequence[Sequence[object]]]
"""A title, a header and rows."""


class Shown(NamedTuple):
    draw: Callable[[Frames, str], Any]
    """It imports Matplotlib itself, which no other command needs."""
    worst: Callable[[Frames], Table]


def _draw_vaults(frames: Frames, credit: str) -> Any:
    from gisrisk.tools.vaults.sample import draw_map

    return draw_map(
        frames["vaults"], frames["zones"], frames["street_map"], tr("Vault risk in central Helsinki"), credit
    )


def _worst_vaults(frames: Frames) -> Table:
    worst = frames["vaults"].sort_values("rank", kind="stable").head(10).fillna({"near_st": ""})
    rows = [
        (
            row.rank,
            row.id,
            row.near_st,
            tr("{years} years", years=rounded(1 / row.inj_yr)),
            rounded(row.money_yr),
            row.why,
        )
        for row in worst.itertuples()
    ]
    header = (tr("rank"), "id", tr("street"), tr("one injury in"), tr("GBP a year"), tr("why"))
    return tr("The ten worst vaults"), header, rows


def _draw_lightning(frames: Frames, credit: str) -> Any:
    from gisrisk.tools.lightning.sample import draw_sectors

    return draw_sectors(
        frames["sectors"], frames["candidates"], frames["months"], tr("Lightning risk by sector"), credit
    )


def _worst_sectors(frames: Frames) -> Table:
    rows = [
        (row.rank, row.line, row.sector, f"{row.strikes:.0f}", row.failures, local(f"{row.risk:.2f}"),
         tr("{low:.2f} to {high:.2f}", low=row.risk_lo, high=row.risk_hi))
        for row in frames["sectors"].sort_values("rank", kind="stable").itertuples()
    ]  # fmt: skip
    header = (
        tr("rank"),
        tr("line"),
        tr("sector"),
        tr("strikes"),
        tr("failures"),
        tr("failures a year"),
        tr("95 % interval"),
    )
    return tr("The sectors, worst first"), header, rows


def _draw_cables(frames: Frames, credit: str) -> Any:
    from gisrisk.tools.cables.sample import draw_cables

    return draw_cables(frames["cables"], frames["matrix"], tr("Cable risk in the Upper Rhine sample"), credit)


def _worst_cables(frames: Frames) -> Table:
    rows = [
        (row.rank, row.id, tr(row.verdict), local(f"{row.fail_idx:.3f}"), row.fail_level, row.severity, row.installed,
         local(f"{row.circuit_km:.2f}"), row.driver)
        for row in frames["cables"].sort_values("rank", kind="stable").head(10).itertuples()
    ]  # fmt: skip
    header = (
        tr("rank"),
        "id",
        tr("verdict"),
        "fail_idx",
        tr("level"),
        tr("severity"),
        tr("installed"),
        "km",
        tr("driver"),
    )
    return tr("The ten worst cables"), header, rows


def _draw_pipelines(frames: Frames, credit: str) -> Any:
    from gisrisk.tools.pipelines.sample import draw_sections

    return draw_sections(frames["sections"], frames["zones"], tr("Pipeline risk by section"), credit)


def _worst_sections(frames: Frames) -> Table:
    rows = [
        (row.rank, row.id, row.land_use, f"{row.cdr_m:.0f}", f"{row.score:.0f}", row.why)
        for row in frames["sections"].sort_values("rank", kind="stable").itertuples()
    ]
    header = (tr("rank"), "id", tr("land use"), tr("danger radius (m)"), tr("score"), tr("why"))
    return tr("The sections, worst first"), header, rows


def _draw_cascades(frames: Frames, credit: str) -> Any:
    from gisrisk.tools.network.sample import draw_cascades

    return draw_cascades(frames["sectors"], frames["breakers"], tr("Cascade risk in the Upper Rhine sample"), credit)


def _best_breakers(frames: Frames) -> Table:
    rows = [
        (
            row.rank,
            row.id,
            local(f"{row.p_stuck:g}"),
            tr("{first} and {second}", first=str(row.sector_a), second=str(row.sector_b)),
            local(f"{row.r_removed:,.0f}"),
        )
        for row in frames["breakers"].sort_values("rank", kind="stable").head(10).itertuples()
    ]
    header = (tr("rank"), "id", "p_stuck", tr("between sectors"), tr("risk removed"))
    return tr("The breakers most worth improving"), header, rows


def _draw_reliability(frames: Frames, credit: str) -> Any:
    from gisrisk.tools.network.sample import draw_reliability

    return draw_reliability(
        frames["lines"], frames["curves"], frames["residuals"], tr("Time to failure of a line"), credit
    )


def _weakest_lines(frames: Frames) -> Table:
    rows = [
        (
            row.rank,
            row.id,
            local(str(row.volt_kv)),
            local(str(row.length_km)),
            f"{row.p_year:.0%}",
            local(f"{row.median_d:,.0f}"),
        )
        for row in frames["lines"].sort_values("rank", kind="stable").head(10).itertuples()
    ]
    header = (tr("rank"), "id", "kV", "km", tr("within a year"), tr("median days"))
    return tr("The lines likeliest to fail"), header, rows


SHOWN = {
    "vault-risk": Shown(_draw_vaults, _worst_vaults),
    "lightning-risk": Shown(_draw_lightning, _worst_sectors),
    "cable-risk": Shown(_draw_cables, _worst_cables),
    "pipeline-risk": Shown(_draw_pipelines, _worst_sections),
    "cascade-risk": Shown(_draw_cascades, _best_breakers),
    "line-reliability": Shown(_draw_reliability, _weakest_lines),
}
