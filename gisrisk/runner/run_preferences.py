"""The weights, curves and prices of a run."""

from gisrisk.catalog.column_names import plain
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr
from gisrisk.catalog.prices import PRICES_OPTION
from gisrisk.catalog.shared import CRITERIA_EXAMPLE
from gisrisk.decision.preferences import Preferences, preferences_from
from gisrisk.inputs.feedback import Feedback
from gisrisk.runner.earlier_run import after_earlier_run
from gisrisk.runner.request import RunConfig


def check_dimensions(config: RunConfig, feedback: Feedback) -> None:
    """Where the user picks the kinds of harm, there must be some, and each must have a curve."""
    tool = config.tool
    sections = config.settings.sections
    if tool.shaped and not tool.dimensions:
        raise InputError(
            tr(
                "No column is picked to score. Give --criteria {example}, or settings with weights and curves.",
                example=CRITERIA_EXAMPLE,
            )
        )
    if "prices" in sections and not tool.takes_prices:
        feedback.warn(tr("{settings}: [prices] has no effect on this model.", settings=config.settings.label))
    in_settings = {plain(name) for name in sections.get("curves", {})}
    for dimension in tool.dimensions:
        has_own_curve = dimension.follows_prices or "worst" in dimension.curve or "half" in dimension.curve
        if not has_own_curve and dimension.name not in in_settings:
            raise InputError(
                tr(
                    "{name} has no curve. Give its worst value, as in --criteria {example}.",
                    name=dimension.name,
                    example=CRITERIA_EXAMPLE,
                )
            )


def preferences_of(config: RunConfig, feedback: Feedback) -> Preferences:
    dimensions = config.tool.dimensions_for(config.options)
    prices = config.options.get(PRICES_OPTION.name) or ""
    preferences = preferences_from(dimensions, config.settings.sections, config.settings.label, prices)
    return after_earlier_run(config, preferences, feedback)
