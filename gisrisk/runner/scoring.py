"""Load a tool's layers, check them against each other, and hand them to its function."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from gisrisk.binding.time_columns import parse_time_option
from gisrisk.catalog.array_types import Ints
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr, tr_count
from gisrisk.catalog.shared import OSM
from gisrisk.decision.preferences import Preferences
from gisrisk.geometry.rasters import Raster
from gisrisk.inputs.document import Document
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.frames import Frames
from gisrisk.inputs.rows import Rows
from gisrisk.reading.paths import temporary_folder
from gisrisk.reading.rasters import read_raster
from gisrisk.reading.sources import input_label, is_raster, source_from
from gisrisk.reading.toml_files import read_document
from gisrisk.runner import arguments, cross_checks
from gisrisk.runner.line_cutting import cut
from gisrisk.runner.loading import LoadedLayer, load, time_settings_for
from gisrisk.runner.long_layers import NewLongLayer
from gisrisk.runner.osm_extract import load_extract
from gisrisk.runner.output_layers import assemble
from gisrisk.runner.pool_choice import workers_for
from gisrisk.runner.pools import Pool
from gisrisk.runner.price_remarks import explain_prices
from gisrisk.runner.request import ANY_LAYER, RunConfig
from gisrisk.runner.streamed import Streamed
from gisrisk.runner.summary import summarise
from gisrisk.runner.workbook import with_network
from gisrisk.writing.output_layer import OutputLayer

_LARGE_TIE = 0.1  # Of the rows.


def score(
    config: RunConfig,
    function: Callable[..., Frames],
    preferences: Preferences,
    new_long_layer: NewLongLayer,
    feedback: Feedback,
) -> tuple[list[OutputLayer], dict[str, Any]]:
    """The result's layers, and the summary's counts. A trial of an input that cannot be scored has no layers."""
    config = with_network(config, feedback)
    tool = config.tool
    is_trial = config.request.trial
    options = _options_and_lookups(config, feedback)
    with temporary_folder() as folder, workers_for(options, Path(folder), feedback) as workers:
        loaded, rasters, streamed = _load_layers(config, workers, feedback)
        rows = {name: layer.rows(config) for name, layer in loaded.items()}
        streams = {name: layer.stream for name, layer in streamed.items()}
        lengths = [table.length for table in rows.values()] + [stream.length for stream in streams.values()]
        if is_trial and 0 in lengths:
            return [], summarise(config, loaded, rows, streamed, feedback)
        _refuse_problems(loaded, strict=options["strict"])

        stage = feedback.within(0.1, 0.95) if tool.shaped else feedback.within(0.25, 0.55)
        available: dict[str, Any] = {
            **dict.fromkeys(layer.name for layer in tool.layers),
            **rows,
            **rasters,
            **streams,
            **options,
            "tool": tool,
            "preferences": preferences,
            "feedback": stage,
            "workers": workers,
            "new_long_layer": new_long_layer,
        }
        if tool.assets:
            available.setdefault("assets", rows.get(tool.assets.name))
        if tool.simulation:
            for_model = available | {"feedback": stage.within(0, 0.02)}
            available["build_model"] = partial(arguments.call, arguments.imported(tool.simulation), for_model)
        frames = arguments.call(function, available)

    positions = {name: np.flatnonzero(layer.problems.is_valid) for name, layer in loaded.items()}
    for name in loaded:
        _add_rejections(loaded[name], rows[name], positions[name])
    if options["strict"] or not (frames or is_trial):
        _refuse_problems(loaded, strict=options["strict"])
    if not frames and not is_trial:  # The tool cannot do without the rows that have problems.
        raise _first_problem(loaded)
    if not frames:
        return [], summarise(config, loaded, rows, streamed, feedback)
    if tool.has_prices:
        explain_prices(tool, preferences, rows, feedback)
    if tool.dimensions:
        ranked = next(output for output in tool.outputs if output.of)
        _check_ranking(frames[ranked.name], feedback)
    layers = assemble(config, loaded, rows, positions, frames, feedback)
    return layers, summarise(config, loaded, rows, streamed, feedback)


def _options_and_lookups(config: RunConfig, feedback: Feedback) -> dict[str, Any]:
    """As a tool's function takes them: times are parsed, and a file in place of a choice is read."""
    lookups = {lookup.name: config.settings.lookup(lookup) for lookup in config.tool.lookups}
    options = dict(config.options)
    for option in config.tool.options:
        value = options[option.name]
        if option.kind == "time" and value:
            options[option.name] = parse_time_option(option, value, time_settings_for(config, None), feedback)
        elif option.kind == "file" and option.choices and isinstance(value, dict):
            options[option.name] = Document(option.name, value)
        elif option.choices and option.names_file(value):
            options[option.name] = Document(Path(value).name, read_document(Path(value), feedback))
    return options | lookups


def _load_layers(
    config: RunConfig, workers: Pool, feedback: Feedback
) -> tuple[dict[str, LoadedLayer], dict[str, Raster], dict[str, Streamed]]:
    """Read the layers that are given, and check them against each other."""
    tool = config.tool
    given = config.request.layers
    loaded = {}
    rasters = {}
    streamed = {}
    # The long layer last, so that a mistake in a short one shows at once.
    for layer in sorted(tool.layers, key=lambda layer: layer.role == "stream"):
        if layer.name not in given:
            continue
        feedback.progress(0.05, tr("Reading the {layer}", layer=layer.name))
        if layer.geometry == "raster" or (layer.geometry == "surface" and is_raster(given[layer.name], layer)):
            source = source_from(given[layer.name], input_label(layer.name))
            rasters[layer.name] = read_raster(source, config.crs.get(layer.name), config.crs.get(ANY_LAYER), feedback)
        elif layer.role == "stream":
            from gisrisk.runner.streaming import load_stream  # Only now, so that other tools start sooner.

            streamed[layer.name] = load_stream(config, layer, workers, feedback)
        else:
            loaded[layer.name] = load(config, layer, feedback)
    if tool.extract and config.options.get(OSM.name):
        loaded |= load_extract(config, tool.extract, loaded, feedback)

    if tool.assets:
        cross_checks.check_places(loaded[tool.assets.name], loaded, rasters, streamed, feedback)
        cross_checks.match_ids(loaded[tool.assets.name], loaded, feedback)
    cross_checks.match_nodes(loaded, feedback)
    cross_checks.check_codes_used(config, loaded, streamed, feedback)
    if tool.cut_by:
        first = tool.layers[0].name
        loaded[first] = cut(loaded[first], config.options[tool.cut_by], feedback)
    return loaded, rasters, streamed


def _refuse_problems(loaded: Mapping[str, LoadedLayer], *, strict: bool) -> None:
    """Stop at a table in which no row can be scored; with ``strict``, at any problem."""
    tables = [layer.problems for layer in loaded.values() if layer.layer.role != "context"]
    with_problems = [problems for problems in tables if problems.by_row]
    if strict and with_problems:
        raise InputError(with_problems[0].messages[0])
    for problems in with_problems:
        if problems.is_valid.any():
            continue
        message = problems.messages[0]
        others = len(problems.by_row) - 1
        if others:
            message += " " + tr_count(
                "None of the {count:,} other row can be scored either.",
                "None of the {count:,} other rows can be scored either.",
                others,
            )
        # A second table's first problem is often the cause.
        if others and problems is tables[0] and len(with_problems) > 1:
            message += " " + with_problems[1].messages[0]
        raise InputError(message)


def _first_problem(loaded: Mapping[str, LoadedLayer]) -> InputError:
    first, *others = (text for layer in reversed(list(loaded.values())) for text in layer.problems.messages)
    if not others:
        return InputError(first)
    more = tr_count(
        "gisrisk inspect lists {count:,} other problem.", "gisrisk inspect lists {count:,} other problems.", len(others)
    )
    return InputError(f"{first} {more}")


def _add_rejections(loaded: LoadedLayer, rows: Rows, position: Ints) -> None:
    """Make a problem of each row that the tool refused."""
    problems = loaded.problems
    reasons = {int(position[index]): reason for index, reason in rows.rejected.items()}
    if rows.unsound:
        unsound = np.flatnonzero(~problems.is_valid)
        for index, reason in rows.unsound.rejected.items():
            # The row is none of the tool's business, so whatever else is wrong with it does not matter.
            del problems.by_row[unsound[index]]
            reasons[int(unsound[index])] = reason
    is_rejected = np.isin(np.arange(len(loaded.dataset.table)), list(reasons))
    problems.add(is_rejected, lambda index: f"{loaded.dataset.label}: {problems.row_label(index)} {reasons[index]}")


def _check_ranking(ranking: Any, feedback: Feedback) -> None:
    if not np.isfinite(ranking["loss"]).all():
        raise ArithmeticError("A loss is not a number. No ranking is better than a wrong one.")
    ties = ranking["rank"].value_counts()
    if ties.iloc[0] > max(_LARGE_TIE * len(ranking), 2):
        feedback.warn(
            tr(
                "{count:,} rows share rank {rank:,}: nothing that is known of them tells them apart. "
                "More of your own data would.",
                count=ties.iloc[0],
                rank=ties.index[0],
            )
        )
