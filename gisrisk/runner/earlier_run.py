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
from gisrisk.reading.sources import input_label, source_from
from gisrisk.reading.stored_results import stored_runs
from gisrisk.runner.record import given_files
from gisrisk.runner.request import RunConfig
from gisrisk.tools import TOOLS

_KEPT_IN_COLUMNS = ("join",)


def after_earlier_run(config: RunConfig, preferences: Preferences, feedback: Feedback) -> Preferences:
    """A tool with prices warns of what it now lacks. Any other takes the currency of the money that it is given."""
    tool = config.tool
    given = config.request.layers.get(tool.layers[0].name)
    if given is None or isinstance(given, pd.DataFrame) or not tool.scores:
        return preferences
    source = source_from(given, input_label(tool.layers[0].name))
    record: dict[str, Any] = next(reversed(stored_runs(source)), {})
    if not isinstance(record.get("prices"), dict):
        return preferences
    if not tool.has_prices:
        currency = preferences.prices.stated_currency or str(record["prices"].get(CURRENCY, ""))
        return replace(preferences, prices=replace(preferences.prices, stated_currency=currency))
    lacking = _lacking(config, preferences.prices, record)
    if lacking:
        feedback.warn(
            tr(
                "{file} was made with {lacking}, which this run lacks. Give the same again.",
                file=source.label,
                lacking=listing(lacking),
            )
        )
    return preferences


def _lacking(config: RunConfig, prices: Prices, record: dict[str, Any]) -> list[str]:
    """The flags of the earlier run's further inputs and own prices that this run was not given."""
    tool = TOOLS[config.tool.name]  # As it is called: a study does not take every layer of its model.
    accepted = {layer.name for layer in tool.layers} | {option.name for option in tool.options}
    not_given = accepted - {*given_files(config), *_KEPT_IN_COLUMNS}
    earlier_inputs = list(record.get("inputs", ()))[1:]
    flags = [f"--{name}" for name in earlier_inputs if name in not_given]

    earlier_prices = []
    for name in prices.assumed:
        price = record["prices"].get(name)
        if price not in (None, prices.amounts[name]):
            earlier_prices.append(f"{name}={price:.15g}")
    if earlier_prices:
        flags.append(f"{PRICES_OPTION.flag} {' '.join(earlier_prices)}")
    return flags
