"""What one interview asks about, and what it starts from."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from typing import Any

from gisrisk.catalog import Dimension, Field, Tool
from gisrisk.catalog.column_names import plain
from gisrisk.catalog.editions import EDITION, NEWEST, in_edition
from gisrisk.catalog.errors import InputError, unknown
from gisrisk.catalog.language import tr
from gisrisk.catalog.prices import PRICES_OPTION
from gisrisk.decision.curves import Curve, curve_from
from gisrisk.decision.preferences import SECTIONS, preferences_from
from gisrisk.inputs.document import Document
from gisrisk.tools.elicit import belief_questions, harm_questions
from gisrisk.tools.elicit.declaration import MODELS
from gisrisk.tools.elicit.harm_questions import Harm
from gisrisk.tools.elicit.questions import Answers, Part

VERSION = 1


@dataclass(frozen=True)
class Interview:
    harms: tuple[Harm, ...]
    beliefs: tuple[Field, ...]
    curves: Mapping[str, Curve]
    weights: Mapping[str, float]
    """The curves and weights that stay unless they are asked for. A user's own columns may have neither."""
    label: str
    earlier: Mapping[str, Any]
    """The name and the sections of the earlier settings file. Both are empty if there is none."""

    def parts(self, answers: Answers) -> list[Part]:
        parts = [harm_questions.curve_part(harm, answers) for harm in self.harms]
        if len(self.harms) > 1:
            parts.append(harm_questions.weights_part(self.harms, answers, needed=not self.weights))
        return parts + [belief_questions.belief_part(field, answers) for field in self.beliefs]

    @property
    def keys(self) -> list[str]:
        return list(dict.fromkeys(question.key for part in self.parts({}) for question in part.questions))

    def source(self, section: str, name: str) -> str:
        """Where something that was not asked for comes from."""
        return tr("kept from {file}", file=self.label) if name in self.earlier.get(section, {}) else tr("the default")


def numeric_fields(model: str) -> dict[str, Field]:
    """The fields about which an expert may state a belief."""
    tool = MODELS[model]
    return {field.name: field for field in tool.layers[0].fields if field.kind == "number"} if tool else {}


def plan_interview(
    model: str,
    earlier: Document | None,
    columns: Iterable[str] = (),
    beliefs: Iterable[str] = (),
    edition: int | None = None,
) -> Interview:
    """``columns`` are the dimensions of the model score, beside those in the earlier settings."""
    tool = MODELS[model]
    label = earlier.label if earlier else ""
    sections = _checked_sections(label, earlier.content, tool) if earlier else {}
    if edition:
        if not (tool and tool.editions):
            raise InputError(tr("{flag} is not for the model {model}. Leave it out.", flag=EDITION.flag, model=model))
        sections["options"] = {**sections.get("options", {}), EDITION.name: edition}
    belief_fields = _belief_fields(model, beliefs)

    if tool:
        options = sections.get("options", {})
        dimensions = _dimensions(tool, options)
        prices = PRICES_OPTION.check(options.get(PRICES_OPTION.name, ""))
        preferences = preferences_from(dimensions, sections, label, prices)
        curves = preferences.curves
        weights = preferences.weights
        harms = [
            harm_questions.harm_of(dimension.name, dimension.unit, asdict(curves[dimension.name]))
            for dimension in dimensions
        ]
    else:
        curves, weights = _own_preferences(label, sections)
        titles = {name: name for name in (*weights, *curves)} | {plain(column): column for column in columns}
        if len(titles) == 1:
            weights = dict.fromkeys(titles, 1.0)
        elif set(weights) != set(titles):
            weights = {}
        stated_curves = {name: asdict(curve) for name, curve in curves.items()}
        harms = [harm_questions.harm_of(name, "", stated_curves.get(name, {}), title) for name, title in titles.items()]
    return Interview(tuple(harms), belief_fields, curves, weights, label, sections)


def _belief_fields(model: str, names: Iterable[str]) -> tuple[Field, ...]:
    fields = numeric_fields(model)
    wanted = list(dict.fromkeys(map(plain, names)))
    for name in wanted:
        if name not in fields:
            if MODELS[model]:
                reason = unknown(tr("numeric field"), name, fields)
            else:
                reason = tr("there are no beliefs. Use vaults or pipelines.")
            raise InputError(tr("With --model {model} {reason}", model=model, reason=reason))
    return tuple(fields[name] for name in wanted)


def _dimensions(tool: Tool, options: Mapping[str, Any]) -> tuple[Dimension, ...]:
    """The tool's dimensions, for the edition and the scale under [options] in the earlier settings."""
    tool = in_edition(tool, EDITION.check(options.get(EDITION.name, NEWEST)))
    defaults = {option.name: option.default for option in tool.options}
    return tool.dimensions_for({"scale": str(options.get("scale", defaults.get("scale")))})


def _checked_sections(label: str, content: Mapping[str, Any], tool: Tool | None) -> dict[str, Any]:
    version = content.get("version", VERSION)
    if type(version) is not int or version != VERSION:
        raise InputError(
            tr(
                "{file} is version {version}, and this gisrisk reads version {known}. Upgrade gisrisk.",
                file=label,
                version=repr(version),
                known=VERSION,
            )
        )
    valid = ["options", "map", "set", "crs", "codes", *SECTIONS]
    if tool:
        valid += [lookup.name for lookup in tool.lookups]
    if tool and tool.has_prices:
        valid.append("prices")
    sections = {key: section for key, section in content.items() if key != "version"}
    for key, section in sections.items():
        if key not in valid:
            raise InputError(
                tr("{file}: for this model {reason}", file=label, reason=unknown(tr("setting"), key, valid))
            )
        if not isinstance(section, dict):
            raise InputError(
                tr("{file}: {key} must be a section: write [{key}] on a line above its entries.", file=label, key=key)
            )
        try:
            json.dumps(section, allow_nan=False)
        except (TypeError, ValueError):
            raise InputError(
                tr("{file}: [{key}] holds a date, inf or nan. Write a number or text there.", file=label, key=key)
            ) from None
    if "preferences" in sections.get("options", {}):
        raise InputError(
            tr(
                "{file} names a table of preferences, which elicit does not read. State them under [weights] and "
                "[curves] instead.",
                file=label,
            )
        )
    return sections


def _own_preferences(label: str, content: Mapping[str, Any]) -> tuple[dict[str, Curve], dict[str, float]]:
    """The curves and weights of the user's own columns, from the earlier settings."""
    weights = content.get("weights", {})
    for name in (*weights, *content.get("curves", {})):
        if name != plain(name):
            raise InputError(
                tr('{file}: write the dimension "{name}" as {plain}.', file=label, name=name, plain=plain(name))
            )
    curves = {}
    for name, stated in content.get("curves", {}).items():
        where = f"{label}: [curves.{name}]"
        if not isinstance(stated, dict):
            raise InputError(tr('{where} must be a table, such as {{ shape = "linear", worst = 10 }}.', where=where))
        curves[name] = curve_from(stated, where)
    # The weights are checked as those of any tool, for which each needs a dimension.
    linear: dict[str, str | float] = {"shape": "linear", "worst": 1}
    stand_ins = tuple(Dimension(name, name, unit="", weight=0, curve=linear) for name in weights)
    return curves, preferences_from(stand_ins, {"weights": weights}, label).weights
