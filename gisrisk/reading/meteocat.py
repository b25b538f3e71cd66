"""The strokes of Catalonia's network, XDDE, with the names that Meteocat's API gives them."""

from collections.abc import Mapping

from gisrisk.catalog.column_names import plain
from gisrisk.catalog.language import tr
from gisrisk.inputs.feedback import Feedback
from gisrisk.parsing import yes_no
from gisrisk.parsing.columns import as_text
from gisrisk.reading.dataset import Dataset

_FIELDS = {"data": "time", "correntpic": "peak_ka", "eixmajor": "major_m", "eixmenor": "minor_m", "angle": "azimuth"}


def adapt(dataset: Dataset, mapping: Mapping[str, str], feedback: Feedback) -> dict[str, str]:
    """The user's mapping, completed for a table of Meteocat's, in which a column says the opposite of cloud."""
    columns = {plain(name).replace("_", "").removeprefix("ellipse"): name for name in dataset.table.columns}
    if "correntpic" not in columns or "nuvolterra" not in columns:
        return dict(mapping)
    feedback.remark(tr("The strokes were read as Meteocat's: kA, and semi-axes in metres. That last is unconfirmed."))
    found = {field: columns[key] for key, field in _FIELDS.items() if key in columns}
    if "time" in found and "time" not in mapping:
        found["date"] = ""  # The column data has the time of day too.
    if plain(mapping.get("cloud", columns["nuvolterra"])) == plain(columns["nuvolterra"]):
        to_ground = dataset.table[columns["nuvolterra"]].astype(object)
        is_cloud = to_ground.map(lambda cell: yes_no.read(as_text(cell)), na_action="ignore").map(
            {True: False, False: True}
        )
        found["cloud"] = columns["nuvolterra"]
        dataset.table = dataset.table.assign(**{found["cloud"]: is_cloud.where(is_cloud.notna(), to_ground)})
    return found | dict(mapping)
