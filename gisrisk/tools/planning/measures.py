"""The table of measures: what each changes, where it applies and what it costs; and the packages that they make."""

import operator
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from gisrisk.binding.cell_values import constant
from gisrisk.catalog import Field
from gisrisk.catalog.array_types import Floats, Mask
from gisrisk.catalog.column_names import plain
from gisrisk.catalog.errors import InputError, unknown
from gisrisk.catalog.language import tr
from gisrisk.decision.models import Change, Model
from gisrisk.inputs.id_lookup import written
from gisrisk.inputs.task import Task
from gisrisk.parsing.columns import texts
from gisrisk.tools.planning.base_ranking import assets_of

_MOST_PACKAGES = 1024
_NUMBER = Field("number", "", low=-np.inf)
_COMPARISONS = {"<=": operator.le, ">=": operator.ge, "<": operator.lt, ">": operator.gt}


class Package(NamedTuple):
    names: tuple[str, ...]
    changes: dict[str, Change]
    applies: Mask
    cost: Floats
    claims: frozenset[tuple[str, str]]
    """Its groups, and the fields that it sets. No other measure in a package may have the same."""


def measures_of(task: Task, model: Model, base: pd.DataFrame) -> list[Package]:
    """A row that cannot be understood is rejected."""
    rows, found = task.layers["measures"], []
    values = pd.DataFrame({name: rows.resolve(name) for name in ("cost", "cost_km", "changes", "where", "group")})
    rows.reject(values[["cost", "cost_km"]].isna().all(axis=1).to_numpy(), tr("has no cost. Give it one, or 0."))
    rows.reject((rows.ids.duplicated() | rows.ids.isna()).to_numpy(), tr("needs a name of its own. Give it one."))
    length = model.inputs.get("length_m") if task.options["model"] == "pipelines" else None
    rows.reject(
        (values["cost_km"] > 0).to_numpy() & (length is None), tr("has a cost_km, which is for pipelines. Use cost.")
    )
    values = values.fillna({"cost": 0, "cost_km": 0, "where": "", "group": ""})
    for row, name in zip(values.itertuples(), written(rows.ids.tolist()), strict=True):
        try:
            changes, applies = _changes(model, row.changes), _applies(task, model, base, row.where)
        except InputError as error:
            rows.rejected[row.Index] = tr("cannot be used: {reason}", reason=error)
            continue
        if not applies.any():
            task.feedback.warn(
                tr(
                    '{file}: "{measure}" applies to no asset. Check its where: {where}.',
                    file=rows.label,
                    measure=name,
                    where=row.where,
                )
            )
        cost = row.cost + row.cost_km * (np.zeros(len(base)) if length is None else length.values / 1000)
        claims = {("field", field) for field, change in changes.items() if change.to is not None}
        claims |= {("group", plain(row.group))} if row.group else set()
        found.append(Package((name,), changes, applies, cost, frozenset(claims)))
    return found


def _changes(model: Model, text: str) -> dict[str, Change]:
    changes: dict[str, Change] = {}
    for item in filter(str.strip, re.split(r"[;\n]|,\s*(?=\w+\s*[=*])", text)):
        if not (match := re.fullmatch(r"\s*(\w+)\s*(\*=?|=|×)(.+)", item)):
            raise InputError(
                tr('its changes have "{item}"; expected FIELD=VALUE or FIELD*FACTOR, parted by ;.', item=item.strip())
            )
        name, sign, value = match[1].lower(), match[2], match[3].strip()
        if name not in model.inputs or name in changes:
            reason = (
                tr("{name} comes twice.", name=name) if name in changes else unknown(tr("field"), name, model.inputs)
            )
            raise InputError(tr("in its changes, {text}", text=reason))
        spec = model.inputs[name].spec
        if sign == "=":
            changes[name] = Change(to=constant(spec, value, tr("in its changes, {text}", text=name)))
        elif spec.kind in ("number", "integer"):
            changes[name] = Change(
                constant(Field(name, ""), value, tr("in its changes, the factor of {name}", name=name))
            )
        else:
            raise InputError(tr("in its changes, {name} is not a number, and takes {name}=VALUE.", name=name))
    return changes


def _applies(task: Task, model: Model, base: pd.DataFrame, text: str) -> Mask:
    """An asset whose value is unknown meets no condition."""
    applies = np.ones(len(base), dtype=bool)
    for item in filter(str.strip, re.split(r"(?i)[;\n]|\sand\s(?=[^;]*[=<>])", "" if plain(text) == "all" else text)):
        if not (match := re.fullmatch(r"(.+?)(<=|>=|!=|<>|==?|<|>)(.+)", item)):
            raise InputError(
                tr('its where has "{item}"; expected a condition such as volt_kv>1, parted by ;.', item=item.strip())
            )
        name, sign, words = match[1].strip(" \"'"), match[2], [word.strip(" \"'") for word in match[3].split("|")]
        values, spec = _column(task, model, base, name)
        if spec.kind == "text":
            values, wanted = pd.Series(texts(values)).map(plain, na_action="ignore"), [*map(plain, words)]
        else:
            wanted = [constant(spec, word, tr("in its where, {text}", text=name)) for word in words]
        if sign in _COMPARISONS and (spec.kind not in ("number", "integer") or len(wanted) > 1):
            raise InputError(
                tr(
                    'its where has "{item}", and {sign} takes a column of numbers and one number.',
                    item=item.strip(),
                    sign=sign,
                )
            )
        met = _COMPARISONS[sign](values, wanted[0]) if sign in _COMPARISONS else values.isin(wanted) == ("=" in sign[0])
        applies &= (met & values.notna()).to_numpy(dtype=bool)
    return applies


def _column(task: Task, model: Model, base: pd.DataFrame, name: str) -> tuple[pd.Series, Field]:
    of_assets = {field: one for field, one in model.inputs.items() if field in assets_of(task).origins}
    if plain(name) in of_assets:
        return pd.Series(of_assets[plain(name)].values), of_assets[plain(name)].spec
    if plain(name) in base:
        return base[plain(name)], _NUMBER
    if (own := assets_of(task).own(name)) is None:
        raise InputError(tr("in its where, {text}", text=unknown(tr("field or column"), name, [*of_assets, *base])))
    own = own.iloc[model.assets]
    return (own.astype(float), _NUMBER) if own.dtype.kind in "iuf" else (own, Field(name, "", "text"))


def packages(measures: list[Package], label: str) -> list[Package]:
    """Every set of measures that some asset could have together."""
    found: list[Package] = []
    for measure in (measure for measure in measures if measure.applies.any()):
        found += [measure, *_with(measure, found)]
        if len(found) > _MOST_PACKAGES:
            raise InputError(
                tr(
                    "{file} makes over {most:,} packages of measures, each of which is a run of the model. Give "
                    "measures that exclude each other the same group.",
                    file=label,
                    most=_MOST_PACKAGES,
                )
            )
    return found


def _with(measure: Package, others: list[Package]) -> Iterator[Package]:
    for other in others:
        if not other.claims & measure.claims and (applies := other.applies & measure.applies).any():
            changes = dict(other.changes)
            for name, change in measure.changes.items():
                before = changes.get(name, Change())
                changes[name] = Change(before.factor * change.factor, before.to if change.to is None else change.to)
            names = (*other.names, *measure.names)
            yield Package(names, changes, applies, other.cost + measure.cost, other.claims | measure.claims)
