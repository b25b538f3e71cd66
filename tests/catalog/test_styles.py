"""An output's style is checked when it is declared."""

import pytest

from gisrisk.catalog import Output
from gisrisk.catalog.shared import CLASS, RANK


@pytest.mark.parametrize(
    ("columns", "style", "message"),
    [((RANK, CLASS), "clases", "must be classes or zones"), ((RANK,), "classes", 'needs a column "class"')],
)
def test_a_style_that_cannot_work_is_refused(columns, style, message):
    with pytest.raises(TypeError, match=message):
        Output("poles", "Poles", "point", "", columns, style=style)
