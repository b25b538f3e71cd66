"""Whole columns at once, against a cell at a time."""

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gisrisk.parsing import arrow_text, numbers
from gisrisk.parsing.columns import cell_texts

NANOSECONDS = st.builds(
    lambda count, unit: count * unit, st.integers(-(10**9), 4 * 10**9), st.sampled_from([1, 10**3, 10**6, 10**9])
)


@given(st.lists(NANOSECONDS | st.none(), max_size=6))
def test_times_in_utc_are_written_as_isoformat_writes_them(nanoseconds):
    moments = [None if count is None else pd.Timestamp(count, tz="UTC") for count in nanoseconds]
    column = pd.Series(moments, dtype="datetime64[ns, UTC]")
    assert cell_texts(column).tolist() == [moment and moment.isoformat() for moment in moments]


@given(st.lists(st.text("0123456789", max_size=4) | st.text("01-.٣ ", max_size=2), min_size=2, max_size=5))
def test_counting_numbers_are_those_that_python_writes_back_the_same(cells):
    pytest.importorskip("pyarrow")
    found = arrow_text.counting_numbers(pd.Series(cells, dtype="string[pyarrow]")[1:], most_digits=3)
    if set(cells[1:]) <= set(map(str, range(1, 1000))):
        assert found.tolist() == [cell.encode() for cell in cells[1:]]
    else:
        assert found is None


@given(st.lists(st.text("a \xa0é", max_size=3), min_size=1, max_size=4))
def test_cells_are_trimmed_and_empty_ones_are_null(cells):
    pytest.importorskip("pyarrow")
    frame = arrow_text.cells_of("".join(f"x,{cell}\n" for cell in cells), len(cells), ",", ["a", "b"], " \xa0")
    assert frame["b"].to_numpy(dtype=object, na_value=None).tolist() == [cell.strip() or None for cell in cells]


@given(st.lists(st.text("0129.,e x", max_size=6), max_size=6), st.sampled_from([0, 0.5, 0.8]))
def test_the_forms_of_numbers_prove_the_marks_that_the_numbers_do(texts, least_share):
    readings = [numbers.read(text) for text in set(texts) if text.strip()]
    numeric = list(filter(None, readings))
    proven = {mark for reading in numeric if len(reading.values) == 1 for mark in reading.values}
    assert numbers.proven_marks(texts, least_share) == (
        proven if len(numeric) >= least_share * len(readings) else set()
    )
