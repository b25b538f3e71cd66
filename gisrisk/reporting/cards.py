"""A card for each of the worst assets: its results, its loss, its zones and every value that went in."""

import pandas as pd

from gisrisk.catalog import Field
from gisrisk.catalog.errors import listing
from gisrisk.catalog.language import formatted, local, tr, translatable
from gisrisk.catalog.shared import AUDIT, ZONES
from gisrisk.reporting.colours import dimension_colours
from gisrisk.reporting.markup import Html, joined, section, small, table, tag
from gisrisk.reporting.number_formats import NOTHING, as_text, cell, number, percent, trimmed, unit_of, with_unit
from gisrisk.reporting.ranking import Ranking
from gisrisk.reporting.tables import keyed, shown

_TOLD_ELSEWHERE = {
    "row",
    "id",
    "name",
    "line",
    "circuit",
    "class",
    "verdict",
    "why",
    "colour",
    "gr_edition",
    *(c.name for c in AUDIT),
}
_OF_LOSSES = ("risk", "driver", "loss", "gap", "gap_ratio", "gap_share")  # The bars and the sentence say these better.
_MARKS = (translatable("given"), translatable("derived"), translatable("assumed"))
_ORIGINS = translatable(
    "Each input is marked given (in your files or settings), derived (worked out from other values or layers) or "
    "assumed (a default)."
)


def cards(ranking: Ranking) -> Html:
    result, worst = ranking.result, ranking.worst
    rows = [_rows_of(ranking, asset) for _, asset in worst.iterrows()]
    wanted = {row for some in rows for row in some}
    inputs, zones = result.read("inputs", wanted), result.read("zones", wanted)
    made = [
        _card(ranking, asset, _among(inputs, some, asset), _among(zones, some, asset))
        for (_, asset), some in zip(worst.iterrows(), rows, strict=True)
    ]
    return section(
        "cards",
        tr("Each {noun} in detail", noun=ranking.noun.singular),
        small(tr(_ORIGINS) if len(inputs) else ""),
        *made,
    )


def _among(frame: pd.DataFrame, rows: list[int], asset: pd.Series) -> pd.DataFrame:
    """The id must agree too, since a layer that was saved anew may have its rows in another order."""
    if len(frame) and len(frame := frame[frame["row"].isin(rows)]) and "id" in asset:
        return frame[frame["id"].map(as_text) == as_text(asset["id"])]
    return frame


def _rows_of(ranking: Ranking, asset: pd.Series) -> list[int]:
    """The user's rows that make up the asset, as the table of inputs numbers them."""
    result, key = ranking.result, ranking.layout.member_column
    if not result.tool.assets:
        return []
    if result.tool.assets.role == "groups":
        inputs, name = result.layer("inputs"), as_text(asset.get(key, asset.get("id")))
        if not result.has_ids:
            return [int(asset["row"])] if "row" in asset else [int(name)] if name.isdecimal() else []
        return inputs["row"][inputs["id"].map(as_text) == name].tolist() if name != NOTHING else []
    if pd.notna(asset.get("row")):
        return [int(asset["row"])] if result.rows_line_up or not result.outputs[ranking.name].of else []
    if key and result.assets and result.rows_line_up and key in (own := result.layer(result.assets.name)):
        return own["row"][own[key] == asset[key]].tolist()
    return []


def _card(ranking: Ranking, asset: pd.Series, inputs: pd.DataFrame, zones: pd.DataFrame) -> Html:
    place = tag(
        "span.place",
        formatted("{title} {place:,.0f}", title=ranking.column(ranking.order).title, place=asset[ranking.order]),
    )
    badges = [shown(asset[name], ranking.column(name)) for name in ("class", "verdict") if pd.notna(asset.get(name))]
    yearly = ranking.in_plain_terms(asset.to_frame().T)
    beside = joined(_losses(ranking, asset), _zones(ranking, zones))
    return tag(
        "article",
        tag("h3", place, tag("span.name", asset["label"]), *badges),
        tag("p.yearly", tr("Expected: {harm}.", harm=yearly)) if yearly else "",
        tag("p.why", why) if (why := ranking.why_above_next(asset)) else "",
        small(tr("Note: {note}.", note=asset["note"]) if pd.notna(asset.get("note")) else ""),
        tag("div.pair" if beside else "div.flow", tag("div", beside) if beside else "", _results(ranking, asset)),
        _inputs(ranking, inputs),
    )


def _results(ranking: Ranking, asset: pd.Series) -> Html:
    told = {*_TOLD_ELSEWHERE, ranking.order}
    told |= {*_OF_LOSSES, *(f"{kind}_{name}" for kind in "lg" for name in ranking.parts)} if ranking.parts else set()
    names = [column.name for column in ranking.result.outputs[ranking.name].columns if column.name not in told]
    columns = [ranking.column(name) for name in names if pd.notna(asset.get(name))]
    entries = (_entry(column.title, with_unit(cell(asset[column.name], column), column)) for column in columns)
    return tag("div.results", *entries)


def _entry(title: str, value: str, *more: str) -> Html:
    return tag("div.entry", tag("span", title), tag("b", value), *more)


def _losses(ranking: Ranking, asset: pd.Series) -> Html:
    if not ranking.parts or pd.isna(total := asset["loss"]):
        return Html()
    rows = []
    for (name, title), colour in zip(ranking.parts.items(), dimension_colours(len(ranking.parts)), strict=True):
        share = asset[f"l_{name}"] / total if total > 0 else None
        bar = tag("span.bar", tag("span", style=f"width:{100 * (share or 0):.1f}%;background:{colour}"))
        rows.append((title, bar, number(asset[f"l_{name}"]), percent(share)))
    rows.append((tag("b", tr("Total")), Html(), tag("b", number(total)), ""))
    return tag("div.losses", table((tr("Loss"), "", unit_of(ranking.column("loss")), tr("Share")), rows, (2, 3)))


def _zones(ranking: Ranking, zones: pd.DataFrame) -> Html:
    if zones.empty:
        return Html()
    columns = [ranking.result.column("zones", name) for name in ("radius_m", "walk_m2") if name in zones]
    rows = [
        (keyed(*ZONES[zone["kind"]]), *(with_unit(cell(zone[c.name], c), c) for c in columns))
        for _, zone in zones[zones["kind"].isin(ZONES)].iterrows()
    ]
    return tag("div.zones", table((tr("Zone"), *(column.title for column in columns)), rows, (1, 2)))


def _inputs(ranking: Ranking, inputs: pd.DataFrame) -> Html:
    result, entries = ranking.result, []
    for field in result.tool.assets.fields if result.tool.assets else ():
        if field.name in inputs and field.name != "row" and (key := f"{field.name}_from") in inputs:
            used = inputs[inputs[key].isin(_MARKS)]
            marks = [tag(f"span.origin.{origin}", tr(origin)) for origin in sorted(set(used[key]))]
            title = result.dimensions.get(field.name, field.title) if result.scores_own_columns else field.title
            entries += [_entry(title, _values(used[field.name].dropna(), field), *marks)] if marks else []
    if not entries:
        return Html()
    return joined(tag("h4", _inputs_title(ranking, len(inputs))), tag("div.inputs", *entries))


def _inputs_title(ranking: Ranking, count: int) -> str:
    if count <= 1:
        return tr("Inputs")
    if ranking.layout.member_column == "line":
        return tr("Inputs, over its line's {count:,} rows", count=count)
    return tr("Inputs, over its {count:,} rows", count=count)


def _values(values: pd.Series, field: Field) -> str:
    if values.empty:
        return tr("no value")
    if field.kind not in ("number", "integer"):
        return listing(dict.fromkeys(map(as_text, values)), 3)
    # A year has no mark for thousands, and a scored column may hold years.
    mark = local(",") if values.abs().max() < 1e4 else ""
    low, high = (trimmed(end, 6).replace(mark, "") for end in (values.min(), values.max()))
    return field.with_unit(low if low == high else tr("{low} to {high}", low=low, high=high))
