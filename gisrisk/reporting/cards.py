"""A card for each of the worst assets: its results, its loss, its zones and every value that went in."""

from typing import NamedTuple

import pandas as pd

from gisrisk.catalog import Field
from gisrisk.catalog.editions import EDITION_COLUMN
from gisrisk.catalog.errors import listing
from gisrisk.catalog.language import formatted, local, tr, translatable
from gisrisk.catalog.shared import AUDIT, ZONES
from gisrisk.reporting.colours import dimension_colours
from gisrisk.reporting.number_formats import NOTHING, as_text, trimmed, unit_of, value_with_unit
from gisrisk.reporting.ranking import Ranking
from gisrisk.reporting.reasons import why_above_next
from gisrisk.reporting.result import Result
from gisrisk.reporting.tables import Cell, Table, cell_of

_BADGES = ("class", "verdict")
_NAMES = ("row", "id", "name", "line", "circuit")
_NOT_RESULTS = (*_BADGES, *_NAMES, "why", "colour", EDITION_COLUMN.name, *(column.name for column in AUDIT))
_LOSS_COLUMNS = ("risk", "driver", "loss", "gap", "gap_ratio", "gap_share")  # The bars and the reason say these better.
_ORIGINS = (translatable("given"), translatable("derived"), translatable("assumed"))


class Entry(NamedTuple):
    title: str
    value: str
    origins: tuple[str, ...] = ()


class LossPart(NamedTuple):
    title: str
    colour: str
    loss: float
    share: float | None


class Losses(NamedTuple):
    parts: list[LossPart]
    total: float
    unit: str


class Card(NamedTuple):
    place: str
    name: str
    badges: list[Cell | str]
    yearly_harm: str
    reason: str
    note: str
    losses: Losses | None
    zones: Table | None
    results: list[Entry]
    inputs_title: str
    inputs: list[Entry]


def cards(ranking: Ranking) -> list[Card]:
    assets = [asset for _, asset in ranking.worst.iterrows()]
    rows_by_asset = [_input_rows(ranking, asset) for asset in assets]
    wanted = {row for rows in rows_by_asset for row in rows}
    inputs = ranking.result.read("inputs", wanted)
    zones = ranking.result.read("zones", wanted)
    return [
        _card(ranking, asset, _of_asset(inputs, rows, asset), _of_asset(zones, rows, asset))
        for asset, rows in zip(assets, rows_by_asset, strict=True)
    ]


def _input_rows(ranking: Ranking, asset: pd.Series) -> list[int]:
    """The numbers of the user's rows that make up the asset, as the table of inputs has them."""
    result = ranking.result
    member_column = ranking.layout.member_column
    if not result.tool.assets:
        return []
    if result.tool.assets.role == "groups":
        return _rows_of_group(result, asset, as_text(asset.get(member_column, asset.get("id"))))
    if pd.notna(asset.get("row")):
        return [int(asset["row"])] if result.rows_line_up or not ranking.output.of else []
    if member_column and result.assets and result.rows_line_up:
        members = result.layer(result.assets.name)
        if member_column in members:
            return members["row"][members[member_column] == asset[member_column]].tolist()
    return []


def _rows_of_group(result: Result, asset: pd.Series, group_id: str) -> list[int]:
    """Without ids, each row is a group, which is named by its number."""
    if result.has_ids:
        inputs = result.layer("inputs")
        return [] if group_id == NOTHING else inputs["row"][inputs["id"].map(as_text) == group_id].tolist()
    if "row" in asset:
        return [int(asset["row"])]
    return [int(group_id)] if group_id.isdecimal() else []


def _of_asset(frame: pd.DataFrame, rows: list[int], asset: pd.Series) -> pd.DataFrame:
    """The id must agree too, since a layer that was saved anew may have its rows in another order."""
    if frame.empty:
        return frame
    frame = frame[frame["row"].isin(rows)]
    if len(frame) and "id" in asset:
        return frame[frame["id"].map(as_text) == as_text(asset["id"])]
    return frame


def _card(ranking: Ranking, asset: pd.Series, inputs: pd.DataFrame, zones: pd.DataFrame) -> Card:
    order = ranking.column(ranking.order)
    return Card(
        place=formatted("{title} {place:,.0f}", title=order.title, place=asset[order.name]),
        name=asset["label"],
        badges=[cell_of(asset[name], ranking.column(name)) for name in _BADGES if pd.notna(asset.get(name))],
        yearly_harm=ranking.yearly_harm(asset.to_frame().T),
        reason=why_above_next(ranking, asset),
        note=asset["note"] if pd.notna(asset.get("note")) else "",
        losses=_losses(ranking, asset),
        zones=_zones(ranking.result, zones),
        results=_results(ranking, asset),
        inputs_title=_inputs_title(ranking, len(inputs)),
        inputs=_inputs(ranking.result, inputs),
    )


def _results(ranking: Ranking, asset: pd.Series) -> list[Entry]:
    """The asset's values, less those that the card shows in another way."""
    left_out = {*_NOT_RESULTS, ranking.order}
    for name in ranking.dimensions:
        left_out.update((*_LOSS_COLUMNS, f"l_{name}", f"g_{name}"))
    return [
        Entry(column.title, value_with_unit(asset[column.name], ranking.column(column.name)))
        for column in ranking.output.columns
        if column.name not in left_out and pd.notna(asset.get(column.name))
    ]


def _losses(ranking: Ranking, asset: pd.Series) -> Losses | None:
    if not ranking.dimensions or pd.isna(asset["loss"]):
        return None
    total = asset["loss"]
    colours = dimension_colours(len(ranking.dimensions))
    parts = []
    for (name, title), colour in zip(ranking.dimensions.items(), colours, strict=True):
        loss = asset[f"l_{name}"]
        parts.append(LossPart(title, colour, loss, loss / total if total > 0 else None))
    return Losses(parts, total, unit_of(ranking.column("loss")))


def _zones(result: Result, zones: pd.DataFrame) -> Table | None:
    if zones.empty or "kind" not in zones:
        return None
    columns = [result.column("zones", name) for name in ("radius_m", "walk_m2") if name in zones]
    rows: list[list[Cell | str]] = []
    for _, zone in zones[zones["kind"].isin(ZONES)].iterrows():
        label, colour = ZONES[zone["kind"]]
        sizes = [value_with_unit(zone[column.name], column) for column in columns]
        rows.append([Cell(tr(label), colour), *sizes])
    return Table((tr("Zone"), *(column.title for column in columns)), rows, numeric=(1, 2))


def _inputs(result: Result, inputs: pd.DataFrame) -> list[Entry]:
    """Each field that was used, with its values and where they came from."""
    entries = []
    for field in result.tool.assets.fields if result.tool.assets else ():
        origin_column = f"{field.name}_from"
        if field.name == "row" or field.name not in inputs or origin_column not in inputs:
            continue
        used = inputs[inputs[origin_column].isin(_ORIGINS)]
        if len(used):
            title = result.dimension_titles.get(field.name, field.title) if result.scores_own_columns else field.title
            origins = tuple(sorted(set(used[origin_column])))
            entries.append(Entry(title, _range_of(used[field.name].dropna(), field), origins))
    return entries


def _inputs_title(ranking: Ranking, count: int) -> str:
    if count <= 1:
        return tr("Inputs")
    if ranking.layout.member_column == "line":
        return tr("Inputs, over its line's {count:,} rows", count=count)
    return tr("Inputs, over its {count:,} rows", count=count)


def _range_of(values: pd.Series, field: Field) -> str:
    """Numbers from the least to the greatest; other values as a list."""
    if values.empty:
        return tr("no value")
    if field.kind not in ("number", "integer"):
        return listing(dict.fromkeys(map(as_text, values)), 3)
    low = trimmed(values.min(), 6)
    high = trimmed(values.max(), 6)
    if values.abs().max() < 1e4:  # These may be years, which have no mark for thousands.
        low = low.replace(local(","), "")
        high = high.replace(local(","), "")
    return field.with_unit(low if low == high else tr("{low} to {high}", low=low, high=high))
