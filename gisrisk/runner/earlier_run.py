"""What a run takes from the record of an earlier one, whose GeoPackage is its input."""

from dataclasses import replace
from typing import Any

import pandas as pd

from gisrisk.catalog.errors import listing
from gisrisk.catalog.language import tr
from gisrisk.catalog.prices import CURRENCY, PRICES_OPTION
from gisrisk.decision.preferences import Preferences
from gisrisk.decision.prices import Prices
from gisrisk.inputs.feedback import Feedback
from gisrisk.reading.sources import source_from, the_input
from gisrisk.reading.stored_results import stored_runs
from gisrisk.runner.record import given_files
from gisrisk.runner.request import RunConfig
from gisrisk.tools import TOOLS

_KEPT_IN_COLUMNS = ("join",)


def after_earlier_run(plan: RunConfig, preferences: Preferences, feedback: Feedback) -> Preferences:
    """A tool with prices warns of what it now lacks. Any other takes the currency of the money that it is given."""
    tool = plan.request.tool
    given = plan.request.layers.get(tool.layers[0].name)
    if given is None or isinstance(given, pd.DataFrame) or not tool.scores:
        return preferences
    source = source_from(given, the_input(tool.layers[0].name))
    record: dict[str, Any] = next(reversed(stored_runs(source)), {})
    if not isinstance(record.get("prices"), dict):
        return preferences
    if not tool.has_prices:
        currency = preferences.prices.stated_currency or str(record["prices"].get(CURRENCY, ""))
        return replace(preferences, prices=replace(preferences.prices, stated_currency=currency))
    lacking = _lacking(plan, preferences.prices, record)
    if lacking:
        feedback.warn(
            tr(
                "{file} was made with {lacking}, which this run lacks. Give the same again.",
                file=source.label,
                lacking=listing(lacking),
            )
        )
    return preferences


def _lacking(plan: RunConfig, prices: Prices, record: dict[str, Any]) -> list[str]:
    now = {*given_files(plan.request, plan.options), *_KEPT_IN_COLUMNS}
    tool = TOOLS[plan.request.tool.name]  # As it is called: a study does not take every layer of its model.
    missed = ({layer.name for layer in tool.layers} | {option.name for option in tool.options}) - now
    lacking = [f"--{name}" for name in list(record.get("inputs", ()))[1:] if name in missed]
    stated = {name: record["prices"].get(name) for name in prices.assumed}
    changed = [f"{name}={price:.15g}" for name, price in stated.items() if price not in (None, prices.amounts[name])]
    return [*lacking, f"{PRICES_OPTION.flag} {' '.join(changed)}"] if changed else lacking
