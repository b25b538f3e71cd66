"""OpenStreetMap tags that GDAL packs into one column."""

import re

import pandas as pd

from gisrisk.catalog import Layer, column_names
from gisrisk.parsing.columns import texts
from gisrisk.reading.dataset import Dataset


def unpack_tags(dataset: Dataset, layer: Layer) -> None:
    """Make columns of the tags in ``other_tags`` that the layer has fields for. Its form is ``"key"=>"value",...``."""
    if "other_tags" not in dataset.table:
        return
    packed = pd.Series(texts(dataset.table["other_tags"]), dtype=object)
    for spec in layer.fields:
        if not column_names.matches(spec, dataset.table.columns):
            for key in (spec.name, *spec.aliases):
                values = packed.str.extract(rf'(?:^|,)"{re.escape(key)}"=>"([^"]*)"')[0]
                if values.notna().any():
                    dataset.table[key] = values
                    break
