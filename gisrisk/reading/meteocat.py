"""The strokes of Catalonia's network, XDDE, with the names that Meteocat's API gives them."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from gisrisk.catalog.column_names import plain
from gisrisk.catalog.language import tr
from gisrisk.inputs.feedback import Feedback
from gisrisk.parsing import yes_no
from gisrisk.parsing.columns import as_text, map_cells
from gisrisk.reading.dataset import Dataset

_FIELDS = {"data": "time", "correntpic": "peak_ka", "eixmajor": "major_m", "eixmenor": "minor_m", "angle": "azimuth"}


def adapt(dataset: Dataset, mapping: Mapping[str, str], feedback: Feedback) -> dict[str, str]:
    """Complete the user's mapping if the table is Meteocat's, and invert its column that says cloud-to-ground."""
    columns = {plain(name).replace("_", "").removeprefix("ellipse"): name for name in dataset.table.columns}
    if "correntpic" not in columns or "nuvolterra" not in columns:
        return dict(mapping)
    feedback.remark(tr("The strokes were read as Meteocat's: kA, and semi-axes in metres. That last is unconfirmed."))
    vendor_mapping = {field: columns[key] for key, field in _FIELDS.items() if key in columns}
    if "time" in vendor_mapping and "time" not in mapping:
        vendor_mapping["date"] = ""  # The column "data" is an alias of the date, but it has the time of day too.
    to_ground = columns["nuvolterra"]
    if plain(mapping.get("cloud", to_ground)) == plain(to_ground):
        vendor_mapping["cloud"] = to_ground
        is_cloud = pd.Series(map_cells(dataset.table[to_ground], _opposite), dataset.table.index, dtype=object)
        dataset.table = dataset.table.assign(**{to_ground: is_cloud})
    return vendor_mapping | dict(mapping)


def _opposite(cell: Any) -> Any:
    """No for yes, and yes for no. Any other cell stays, so that the message about it shows what was written."""
    answer = yes_no.read(as_text(cell))
    return cell if answer is None else not answer
