"""The catalogue of the engine that ships inside the plugin's folder, never that of another installed gisrisk."""

from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING or not Path(__file__).with_name("gisrisk").is_dir():  # A checkout has it beside this folder.
    from gisrisk import __version__ as VERSION
    from gisrisk import catalog
    from gisrisk.catalog import (
        column_names,
        dialog_labels,
        errors,
        language,
        prices,
        samples,
        shared,
        units,
    )
    from gisrisk.catalog.language import formatted, tr, tr_count, translatable
    from gisrisk.parsing import numbers
    from gisrisk.tools import TOOLS
    from gisrisk.tools.elicit import belief_questions, harm_questions, questions
    from gisrisk.tools.elicit import declaration as elicit
    from gisrisk.tools.planning import declaration as planning
    from gisrisk.tools.vaults import fields as vault_fields
else:
    from .gisrisk import __version__ as VERSION
    from .gisrisk import catalog
    from .gisrisk.catalog import (
        column_names,
        dialog_labels,
        errors,
        language,
        prices,
        samples,
        shared,
        units,
    )
    from .gisrisk.catalog.language import formatted, tr, tr_count, translatable
    from .gisrisk.parsing import numbers
    from .gisrisk.tools import TOOLS
    from .gisrisk.tools.elicit import belief_questions, harm_questions, questions
    from .gisrisk.tools.elicit import declaration as elicit
    from .gisrisk.tools.planning import declaration as planning
    from .gisrisk.tools.vaults import fields as vault_fields

__all__ = [
    "TOOLS",
    "VERSION",
    "belief_questions",
    "catalog",
    "column_names",
    "dialog_labels",
    "elicit",
    "errors",
    "formatted",
    "harm_questions",
    "language",
    "numbers",
    "planning",
    "prices",
    "questions",
    "samples",
    "shared",
    "tr",
    "tr_count",
    "translatable",
    "units",
    "vault_fields",
]
