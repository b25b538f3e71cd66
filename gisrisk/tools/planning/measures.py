"""The table of measures: what each changes, where it applies and what it costs; and the packages that they make."""

import operator
import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from gisrisk.binding.cell_values import parse_constant
from gisrisk.catalog import Field
from gisrisk.catalog.array_types import Floats, Mask
from gisrisk.catalog.column_names import plain
from gisrisk.catalog.errors import InputError, unknown
from gisrisk.catalog.language import tr
from gisrisk.decision.models import Change, Model
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.id_lookup import written
from gisrisk.inputs.rows import Rows
from gisrisk.parsing.columns import cell_texts

_MOST_PACKAGES = 1024
_NUMBER = Field("number", "", low=-np.inf)
_COMPARISONS = {"<=": operator.le, ">=": operator.ge, "<": operator.lt, ">": operator.gt}


class Package(NamedTuple):
    """One measure, or several that are done together. The arrays have a value for each asset of the model."""

    names: tuple[str, ...]
    changes: dict[str, Change]
    applies: Mask
    cost: Floats
    claims: frozenset[tuple[str, str]]
    """Its groups, and the fields that it sets. No other measure in a package may have the same."""


def read_measures(rows: Rows, assets: Rows, model: Model, base: pd.DataFrame, feedback: Feedback) -> list[Package]:
    """A package of one for each row of the table of measures. A row that cannot be understood is rejected."""
    table = pd.DataFrame({name: rows[name] for name in ("cost", "cost_km", "changes", "where", "group")})
    rows.reject(table[["cost", "cost_km"]].isna().all(axis=1).to_numpy(), tr("has no cost. Give it one, or 0."))
    rows.reject((rows.ids.duplicated() | rows.ids.isna()).to_numpy(), tr("needs a name of its own. Give it one."))
    if assets.layer.geometry == "line" and "length_m" in model.inputs:
        length_km = model.inputs["length_m"].values / 1000
    else:
        length_km = np.zeros(len(base))
        rows.reject((table["cost_km"] > 0).to_numpy(), tr("has a cost_km, which is for pipelines. Use cost."))
    table = table.fillna({"cost": 0, "cost_km": 0, "where": "", "group": ""})

    measures = []
    for row, name in zip(table.itertuples(), written(rows.ids.tolist()), strict=True):
        try:
            changes = _changes(model, row.changes)
            applies = _applies(assets, model, base, row.where)
        except InputError as error:
            rows.rejected[row.Index] = tr("cannot be used: {reason}", reason=error)
            continue
        if not applies.any():
            feedback.warn(
                tr(
                    '{file}: "{measure}" applies to no asset. Check its where: {where}.',
                    file=rows.label,
                    measure=name,
                    where=row.where,
                )
            )
        claims = {("field", field) for field, change in changes.items() if change.to is not None}
        if row.group:
            claims.add(("group", plain(row.group)))
        measures.append(Package((name,), changes, applies, row.cost + row.cost_km * length_km, frozenset(claims)))
    return measures


def _changes(model: Model, text: str) -> dict[str, Change]:
    """Read a text such as ``p_thrown=0.1; p_event*0.5``."""
    changes: dict[str, Change] = {}
    for item in filter(str.strip, re.split(r"[;\n]|,\s*(?=\w+\s*[=*])", text)):
        match = re.fullmatch(r"\s*(\w+)\s*(\*=?|=|×)(.+)", item)
        if not match:
            raise InputError(
                tr('its changes have "{item}"; expected FIELD=VALUE or FIELD*FACTOR, parted by ;.', item=item.strip())
            )
        name, sign, value = match[1].lower(), match[2], match[3].strip()
        if name in changes:
            raise InputError(tr("in its changes, {text}", text=tr("{name} comes twice.", name=name)))
        if name not in model.inputs:
            raise InputError(tr("in its changes, {text}", text=unknown(tr("field"), name, model.inputs)))
        spec = model.inputs[name].spec
        if sign == "=":
            changes[name] = Change(to=parse_constant(spec, value, tr("in its changes, {text}", text=name)))
        elif model.inputs[name].is_numeric:
            changes[name] = Change(
                parse_constant(Field(name, ""), value, tr("in its changes, the factor of {name}", name=name))
            )
        else:
            raise InputError(tr("in its changes, {name} is not a number, and takes {name}=VALUE.", name=name))
    return changes


def _applies(assets: Rows, model: Model, base: pd.DataFrame, text: str) -> Mask:
    """The assets that meet every condition of a text such as ``placement=road; volt_kv>1``."""
    applies = np.ones(len(base), dtype=bool)
    if plain(text) != "all":
        for condition in filter(str.strip, re.split(r"(?i)[;\n]|\sand\s(?=[^;]*[=<>])", text)):
            applies &= _meets(assets, model, base, condition)
    return applies


def _meets(assets: Rows, model: Model, base: pd.DataFrame, condition: str) -> Mask:
    """An asset whose value is unknown meets no condition."""
    match = re.fullmatch(r"(.+?)(<=|>=|!=|<>|==?|<|>)(.+)", condition)
    if not match:
        raise InputError(
            tr('its where has "{item}"; expected a condition such as volt_kv>1, parted by ;.', item=condition.strip())
        )
    name = match[1].strip(" \"'")
    sign = match[2]
    words = [word.strip(" \"'") for word in match[3].split("|")]
    values, spec = _column(assets, model, base, name)
    if spec.kind == "text":
        values = pd.Series(cell_texts(values)).map(plain, na_action="ignore")
        wanted = [plain(word) for word in words]
    else:
        wanted = [parse_constant(spec, word, tr("in its where, {text}", text=name)) for word in words]

    if sign in ("=", "=="):
        is_met = values.isin(wanted)
    elif sign in ("!=", "<>"):
        is_met = ~values.isin(wanted)
    elif spec.kind in ("number", "integer") and len(wanted) == 1:
        is_met = _COMPARISONS[sign](values, wanted[0])
    else:
        raise InputError(
            tr(
                'its where has "{item}", and {sign} takes a column of numbers and one number.',
                item=condition.strip(),
                sign=sign,
            )
        )
    return (is_met & values.notna()).to_numpy(dtype=bool)


def _column(assets: Rows, model: Model, base: pd.DataFrame, name: str) -> tuple[pd.Series, Field]:
    """The values that a condition names: a field's, a column's of the base ranking, or one of the user's own."""
    fields = [field for field in model.inputs if field in assets.origins]
    if plain(name) in fields:
        model_input = model.inputs[plain(name)]
        return pd.Series(model_input.values), model_input.spec
    if plain(name) in base:
        return base[plain(name)], _NUMBER
    column = assets.own(name)
    if column is None:
        raise InputError(tr("in its where, {text}", text=unknown(tr("field or column"), name, [*fields, *base])))
    column = column.iloc[model.assets]
    if column.dtype.kind in "iuf":
        return column.astype(float), _NUMBER
    return column, Field(name, "", "text")


def packages_of(measures: list[Package], label: str) -> list[Package]:
    """Every set of measures that some asset could have together."""
    packages: list[Package] = []
    for measure in measures:
        if measure.applies.any():
            packages += [measure, *(_combined(other, measure) for other in packages if _go_together(other, measure))]
        if len(packages) > _MOST_PACKAGES:
            raise InputError(
                tr(
                    "{file} makes over {most:,} packages of measures, each of which is a run of the model. Give "
                    "measures that exclude each other the same group.",
                    file=label,
                    most=_MOST_PACKAGES,
                )
            )
    return packages


def _go_together(first: Package, second: Package) -> bool:
    return first.claims.isdisjoint(second.claims) and bool((first.applies & second.applies).any())


def _combined(first: Package, second: Package) -> Package:
    changes = dict(first.changes)
    for name, change in second.changes.items():
        before = changes.get(name, Change())
        changes[name] = Change(before.factor * change.factor, before.to if change.to is None else change.to)
    return Package(
        names=first.names + second.names,
        changes=changes,
        applies=first.applies & second.applies,
        cost=first.cost + second.cost,
        claims=first.claims | second.claims,
    )
