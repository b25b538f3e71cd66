"""Load a tool's layers, check them against each other, and hand them to its function."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from gisrisk.binding.time_columns import moment_of
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr, tr_count
from gisrisk.catalog.shared import OSM
from gisrisk.decision.preferences import Preferences
from gisrisk.inputs.document import Document
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.frames import Frames
from gisrisk.inputs.rows import Rows
from gisrisk.inputs.task import Task
from gisrisk.reading.paths import temporary_folder
from gisrisk.reading.rasters import read_raster
from gisrisk.reading.sources import is_raster, source_from, the_input
from gisrisk.reading.toml_files import read_document
from gisrisk.runner import arguments, cross_checks
from gisrisk.runner.cluster import workers_for
from gisrisk.runner.line_cutting import cut
from gisrisk.runner.loading import Loaded, clock_for, load
from gisrisk.runner.osm_extract import load_extract
from gisrisk.runner.output_layers import assemble
from gisrisk.runner.price_remarks import explain_prices
from gisrisk.runner.request import ANY_LAYER, RunConfig
from gisrisk.runner.streaming import load_stream
from gisrisk.runner.summary import summarise
from gisrisk.runner.workbook import with_network
from gisrisk.writing.output_layer import OutputLayer

_LARGE_TIE = 0.1  # Of the rows.


def score(
    plan: RunConfig, function: Callable[..., Frames], preferences: Preferences, feedback: Feedback
) -> tuple[list[OutputLayer], dict[str, Any]]:
    plan = with_network(plan, feedback)
    tool, given = plan.request.tool, plan.request.layers
    lookups = {lookup.name: plan.settings.lookup(lookup) for lookup in tool.lookups}
    options = plan.options | {
        option.name: moment_of(option, plan.options[option.name], clock_for(plan, None), feedback)
        for option in tool.options
        if option.kind == "time" and plan.options[option.name]
    }
    documents = dict(_documents(plan, feedback))
    loaded, rasters, streamed = {}, {}, {}
    with temporary_folder() as folder, workers_for(options, feedback) as workers:
        # The long layer last, so that a mistake in a short one shows at once.
        for layer in sorted(
            (layer for layer in tool.layers if layer.name in given), key=lambda layer: layer.role == "stream"
        ):
            feedback.progress(0.05, tr("Reading the {layer}", layer=layer.name))
            if layer.geometry == "raster" or (layer.geometry == "surface" and is_raster(given[layer.name], layer)):
                source = source_from(given[layer.name], the_input(layer.name))
                rasters[layer.name] = read_raster(source, plan.crs.get(layer.name), plan.crs.get(ANY_LAYER), feedback)
            elif layer.role == "stream":
                streamed[layer.name] = load_stream(plan, layer, Path(folder), workers, feedback)
            else:
                loaded[layer.name] = load(plan, layer, feedback)
        if tool.extract and options.get(OSM.name):
            loaded |= load_extract(plan, tool.extract, loaded, feedback)
        if tool.assets:
            cross_checks.check_places(loaded[tool.assets.name], loaded, rasters, streamed, feedback)
            cross_checks.match_ids(loaded[tool.assets.name], loaded, feedback)
        cross_checks.match_nodes(loaded, feedback)
        cross_checks.check_codes_used(plan, loaded, streamed, feedback)
        if tool.cut_by:
            first = tool.layers[0].name
            loaded[first] = cut(loaded[first], plan.options[tool.cut_by], feedback)

        rows = {name: layer.rows(plan) for name, layer in loaded.items()}
        streams = {name: found.stream for name, found in streamed.items()}
        if plan.request.trial and not all((*(r.length for r in rows.values()), *(s.length for s in streams.values()))):
            return [], summarise(plan, loaded, rows, streamed, feedback)
        _refuse_problems(loaded, strict=plan.options["strict"])
        stage = feedback.within(0.1, 0.95) if tool.shaped else feedback.within(0.25, 0.55)
        available: dict[str, Any] = {
            **dict.fromkeys(layer.name for layer in tool.layers),
            **rows,
            **rasters,
            **streams,
            **options,
            **documents,
            **lookups,
            "tool": tool,
            "preferences": preferences,
            "feedback": stage,
            "workers": workers,
            "task": Task(tool, rows, rasters, streams, options, lookups, preferences, stage, documents, workers),
        }
        if tool.assets:
            available.setdefault("assets", rows.get(tool.assets.name))
        if tool.simulation:
            for_model = available | {"feedback": stage.within(0, 0.02)}
            for_model["task"] = available["task"].at_stage(0, 0.02)
            available["build_model"] = partial(arguments.call, arguments.imported(tool.simulation), for_model)
        frames = arguments.call(function, available)
    positions = {name: np.flatnonzero(layer.problems.sound) for name, layer in loaded.items()}
    for name in loaded:
        _add_rejections(loaded[name], rows[name], positions[name])
    _refuse_problems(loaded, strict=plan.options["strict"], only_if_strict=bool(frames) or plan.request.trial)
    if not frames and not plan.request.trial:  # The tool cannot do without the rows that have problems.
        first, *others = (text for layer in reversed(loaded.values()) for text in layer.problems.messages)
        more = tr_count(
            "gisrisk inspect lists {count:,} other problem.",
            "gisrisk inspect lists {count:,} other problems.",
            len(others),
        )
        raise InputError(f"{first} {more}" if others else first)
    if not frames:
        return [], summarise(plan, loaded, rows, streamed, feedback)
    if tool.has_prices:
        explain_prices(tool, preferences, rows, feedback)
    if tool.dimensions:
        _check_ranking(frames[next(output.name for output in tool.outputs if output.of)], feedback)
    sheets = assemble(plan, loaded, rows, positions, frames, feedback)
    return sheets, summarise(plan, loaded, rows, streamed, feedback)


def _documents(plan: RunConfig, feedback: Feedback) -> Iterator[tuple[str, Document]]:
    for option in (option for option in plan.request.tool.options if option.kind == "file" and option.choices):
        given = plan.options[option.name]
        if isinstance(given, dict):
            yield option.name, Document(option.name, given)
        elif option.names_file(given):
            yield option.name, Document(Path(given).name, read_document(Path(given), feedback))


def _refuse_problems(loaded: Mapping[str, Loaded], *, strict: bool, only_if_strict: bool = False) -> None:
    """Where no asset can be scored, a second table's first problem is told too, since it is often the cause."""
    tables = [layer for layer in loaded.values() if layer.layer.role != "context"]
    for problems in (layer.problems for layer in tables):
        if problems.by_row and (strict or not (only_if_strict or problems.sound.any())):
            others = 0 if strict else len(problems.by_row) - 1
            told = [problems.messages[0]]
            if others:
                told.append(
                    tr_count(
                        "None of the {count:,} other row can be scored either.",
                        "None of the {count:,} other rows can be scored either.",
                        others,
                    )
                )
            if others and problems is tables[0].problems:
                told += [other.problems.messages[0] for other in tables if other.problems.by_row][1:2]
            raise InputError(" ".join(told))


def _add_rejections(loaded: Loaded, rows: Rows, position: np.ndarray) -> None:
    reasons = {int(position[index]): reason for index, reason in rows.rejected.items()}
    unsound = np.flatnonzero(~loaded.problems.sound)
    for index, reason in rows.unsound.rejected.items() if rows.unsound else ():
        # The row is none of the tool's business, so whatever else is wrong with it does not matter.
        del loaded.problems.by_row[unsound[index]]
        reasons[int(unsound[index])] = reason
    where = np.isin(np.arange(len(loaded.dataset.table)), list(reasons))
    loaded.problems.add(where, lambda index: f"{loaded.dataset.label}: {loaded.problems.row(index)} {reasons[index]}")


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
