"""The catalogue of the engine that ships inside the plugin's folder, never that of another installed gisrisk."""

from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING or not Path(__file__).with_name("gisrisk").is_dir():  # A checkout has it beside this folder.
    from gisrisk import __version__ as VERSION
    from gisrisk.catalog import (
        TOOLS,
        declarations,
        dialog_words,
        elicit,
        errors,
        language,
        names,
        prices,
        questions,
        samples,
        shared,
        studies,
        units,
        vault_fields,
    )
    from gisrisk.catalog.language import formatted, tr, tr_count, translatable
    from gisrisk.io.parsing import numbers
else:
    from .gisrisk import __version__ as VERSION
    from .gisrisk.catalog import (
        TOOLS,
        declarations,
        dialog_words,
        elicit,
        errors,
        language,
        names,
        prices,
        questions,
        samples,
        shared,
        studies,
        units,
        vault_fields,
    )
    from .gisrisk.catalog.language import formatted, tr, tr_count, translatable
    from .gisrisk.io.parsing import numbers

__all__ = [
    "TOOLS",
    "VERSION",
    "declarations",
    "dialog_words",
    "elicit",
    "errors",
    "formatted",
    "language",
    "names",
    "numbers",
    "prices",
    "questions",
    "samples",
    "shared",
    "studies",
    "tr",
    "tr_count",
    "translatable",
    "units",
    "vault_fields",
]
