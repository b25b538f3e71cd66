"""Whether a ranking protects people. ``python -m benchmarks.vault_checks`` prints the same figures for the docs."""

import pytest

from benchmarks import vault_checks


@pytest.fixture(scope="module")
def helsinki(shared):
    return vault_checks.helsinki(shared / "data/city", edition=2)


def test_on_bare_manholes_people_drive_the_ranking(helsinki):
    assert helsinki.people_share >= 0.25
    assert helsinki.with_injuries >= 0.85
    assert helsinki.least_of_top_20 >= 0.01


def test_the_ranking_survives_a_metre_of_survey_error(helsinki):
    assert min(helsinki.after_moving) >= 0.93


def test_injuries_are_of_the_order_of_new_yorks_record(helsinki):
    """At least 57 were hurt by nearly 4,000 explosions in 2009-2018 (Le Dem and Sandoval, THE CITY, February 2020)."""
    assert 57 / 4000 <= helsinki.mean_injuries <= 5 * 57 / 4000


def test_no_footway_takes_the_traffic_of_a_vault_in_helsinki(shared):
    assert vault_checks.hidden_by_footways(shared / "data/city", edition=2) == 0
    assert vault_checks.hidden_by_footways(shared / "data/city", edition=1) > 50


def test_the_thesiss_two_busiest_sidewalks_lead_where_its_busiest_road_did():
    (first, first_tau), (second, second_tau) = (vault_checks.thesis(edition) for edition in (1, 2))
    assert first[0] == "V9"
    assert set(second[:2]) == set(vault_checks.PUBLISHED[:2])
    assert second_tau > 0 > first_tau
