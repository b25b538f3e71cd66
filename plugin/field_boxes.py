"""What the user put in a field's box: a column, an expression or a constant, perhaps followed by a unit."""

from __future__ import annotations

from typing import Any, NamedTuple

from qgis.core import QgsExpression, QgsFeatureRequest, QgsProcessingException, QgsProperty

from .bundled import catalog, column_names, errors, tr, units


class Entry(NamedTuple):
    title: str
    text: str
    """As typed, without its unit."""
    unit: str
    column: str | None = None
    expression: QgsExpression | None = None


def entry_from(value: Any, field: catalog.Field, title: str, columns: list[str], label: str, *, unseen: bool) -> Entry:
    """With ``unseen``, a name that is not among the columns may be in a table that only the engine reads."""
    text = (value.asExpression() if isinstance(value, QgsProperty) else str(value)).strip()
    stem, _, word = text.rpartition(" ")
    unit = units.spelled(word) or word
    if stem and text not in columns and field.factor(unit):
        text = stem.strip()
    else:
        unit = ""
    if text in columns:
        return Entry(title, text, unit, column=text)

    expression = QgsExpression(text)
    if expression.hasParserError():
        if unseen and text[:1].isalpha():
            return Entry(title, text, unit, column=text)
        raise QgsProcessingException(
            tr(
                '"{title}" is {text}, which is no column of {layer}, no number and no valid expression ({reason}). '
                "In an expression, write decimals with a point, and text in 'single quotes'.",
                title=title,
                text=text,
                layer=label,
                reason=expression.parserErrorString().strip(),
            )
        )
    for name in expression.referencedColumns() - {QgsFeatureRequest.ALL_ATTRIBUTES}:
        found = column_names.find(name, columns)
        if found and expression.isField():
            return Entry(title, text, unit, column=found)
        if expression.isField() and field.kind in ("choice", "flag") and not text.startswith('"'):
            return Entry(title, text, unit, expression=QgsExpression(QgsExpression.quotedString(text)))  # road, yes
        if name.lower() not in map(str.lower, columns):
            if unseen and expression.isField():
                return Entry(title, text, unit, column=name)
            problem = errors.unknown(tr("column"), name, columns)
            raise QgsProcessingException(
                tr('{layer}: for "{title}", {problem}', layer=label, title=title, problem=problem)
            )
    return Entry(title, text, unit, expression=expression)
