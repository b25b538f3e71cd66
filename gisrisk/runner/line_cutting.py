"""Cut a layer's lines into equal pieces, each a row of its own with its line's values."""

from dataclasses import replace

import numpy as np
import shapely

from gisrisk.binding.row_problems import Problems
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr, tr_count
from gisrisk.geometry.globe import drawn_in
from gisrisk.geometry.linear_referencing import Walk, as_drawn, numbered
from gisrisk.geometry.projections import WGS84
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.rows import Pieces
from gisrisk.runner.loading import LoadedLayer

_MOST_PIECES = 2_000_000
_SLACK = 1e-4  # A line of 3 km on a map is not quite that on the ground, and still makes three pieces of one.


def cut(loaded: LoadedLayer, most_km: float | None, feedback: Feedback) -> LoadedLayer:
    dataset = loaded.dataset
    crs = dataset.crs or WGS84
    if loaded.shapes is None and most_km:
        raise InputError(
            tr(
                "{file} has no lines for --section-km to cut. Give it a geometry, or leave that out.",
                file=dataset.label,
            )
        )
    if loaded.shapes is None or not loaded.problems.is_valid.any():
        return loaded
    lines = as_drawn(loaded.shapes, crs)
    if not most_km:
        return replace(loaded, shapes=lines)
    walk = Walk(lines)
    counts = np.where(loaded.problems.is_valid, np.ceil(walk.length_m / (1000 * most_km) * (1 - _SLACK)), 1)
    counts = np.maximum(counts, 1).astype(np.int64)
    if counts.sum() > _MOST_PIECES:
        raise InputError(
            tr(
                "{file} would have over {most_pieces:,} sections. Give a larger --section-km.",
                file=dataset.label,
                most_pieces=_MOST_PIECES,
            )
        )
    row, number = numbered(counts)
    shapes = lines[row]
    drawn = np.asarray(dataset.shapes)[row]  # In the layer's own CRS.
    is_cut = counts[row] > 1
    if is_cut.any():
        piece_m = (walk.length_m / counts)[row[is_cut]]
        shapes[is_cut] = walk.stretches(row[is_cut], number[is_cut] * piece_m, (number[is_cut] + 1) * piece_m)
        if shapely.has_z(drawn[is_cut]).any():
            feedback.warn(tr("{file} has Z values, which the sections cut from it do not keep.", file=dataset.label))
        drawn[is_cut] = drawn_in(shapes[is_cut], crs)
    feedback.remark(
        tr_count(
            "{file}: {count:,} row cut into {pieces:,}, each with its row's columns.",
            "{file}: {count:,} rows cut into {pieces:,}, each with its row's columns.",
            len(counts),
            file=dataset.label,
            pieces=len(row),
        )
    )

    joined = {
        name: replace(cells, values=cells.values.iloc[row].reset_index(drop=True), rows=cells.rows[row])
        for name, cells in dataset.joined.items()
    }
    table = dataset.table.iloc[row].reset_index(drop=True)
    pieces = replace(dataset, table=table, shapes=drawn, first_rows=dataset.rows[row], joined=joined)
    pieces.marks = dataset.marks
    problems = Problems(pieces)
    first_piece = np.cumsum(counts) - counts
    problems.ids = None if loaded.problems.ids is None else loaded.problems.ids[row]
    problems.by_row = {int(first_piece[index]): messages for index, messages in loaded.problems.by_row.items()}
    result = LoadedLayer(
        loaded.layer,
        pieces,
        problems,
        loaded.id_cells,
        {text: where[row] for text, where in loaded.notes.items()},
        {name: values[row] for name, values in loaded.values.items()},
        loaded.sources,
        shapes,
        Pieces(number, counts[row]),
    )
    result.ids = loaded.ids.iloc[row].reset_index(drop=True)
    return result
