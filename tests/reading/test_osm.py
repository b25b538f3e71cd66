"""Extracts of OpenStreetMap. The small ones are simulated."""

import numpy as np
import pytest

import gisrisk
from tests.scenes import at, refusal, streets, told, write
from tests.tools.vaults.test_pedestrians import formula

VAULT = at((0, 1))
NODES = {1: (-200, 0), 2: (200, 0), 3: (0, 81), 4: (-5, 196), 5: (5, 196), 6: (5, 206), 7: (-5, 206), 8: (9, 9)}
NODES |= {9: (9000, 0), 10: (9000, 99), 11: (0, -30)}
NODE_TAGS = {3: {"amenity": "cafe"}, 8: {"amenity": "barber"}, 9: {"amenity": "bank"}}
WAYS = [
    ((1, 2), {"highway": "primary", "lanes": "4", "name": "Rua São João"}),
    ((4, 5, 6, 7, 4), {"building": "yes", "amenity": "bank"}),
    ((11, 3), {"waterway": "stream"}),
    ((9, 10), {"highway": "primary", "name": "Far away"}),
]


def extract(order=1):
    def tagged(tags):
        return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())

    points = dict(zip(NODES, at(*NODES.values()).to_crs(4326).geometry, strict=True))
    lines = [
        f'<node id="{number}" lon="{point.x:.7f}" lat="{point.y:.7f}">{tagged(NODE_TAGS.get(number, {}))}</node>'
        for number, point in list(points.items())[::order]
    ]
    for number, (nodes, tags) in enumerate(WAYS, 1):
        path = "".join(f'<nd ref="{node}"/>' for node in nodes)
        lines.append(f'<way id="{number}">{path}{tagged(tags)}</way>')
    return write("city.osm", "\n".join(['<?xml version="1.0"?>', '<osm version="0.6">', *lines, "</osm>"]))


@pytest.mark.parametrize("order", [1, -1], ids=["sorted", "as an editor saves it"])
def test_an_extract_gives_the_streets_and_places_around_the_vaults(folder, order):
    result = gisrisk.vault_risk(VAULT, osm=extract(order))
    used = result["inputs"].iloc[0]
    assert (used["lanes"], used["placement"]) == (4, "road")
    assert used["ped_per_h"] == pytest.approx(formula(80, 200), rel=1e-3)
    assert result["street_map"]["name"].tolist() == ["Rua São João"]
    assert "from 2 places" in told(result)


def test_a_layer_of_hers_takes_the_place_of_the_extracts(folder):
    result = gisrisk.vault_risk(VAULT, osm=extract(), streets=streets(0, highway="primary", lanes=6))
    assert result["inputs"]["lanes"][0] == 6
    assert result["inputs"]["ped_per_h"][0] == pytest.approx(formula(80, 200), rel=1e-3)
    assert "not of city.osm" in told(result)


def test_an_extract_of_another_city_is_refused(folder):
    message = refusal(gisrisk.vault_risk, at((50_000, 0)), osm=extract())
    assert [word for word in ("city.osm", "another place", "geofabrik") if word not in message] == []


@pytest.mark.parametrize("kept", [0, 10, 0.5, 0.99])
def test_a_download_that_was_cut_short_is_refused(shared, folder, kept):
    whole = (shared / "data/city/helsinki.osm.pbf").read_bytes()
    (folder / "cut.osm.pbf").write_bytes(whole[: int(kept if kept > 1 else kept * len(whole))])
    message = refusal(gisrisk.vault_risk, f"{shared}/data/city/helsinki.gpkg::manholes", osm="cut.osm.pbf")
    assert "cut.osm.pbf" in message


def test_keeping_only_what_is_around_a_few_vaults_changes_none_of_their_losses(shared):
    city = shared / "data/city"
    every = gisrisk.vault_risk(f"{city}/helsinki.gpkg::manholes", osm=city / "helsinki.osm.pbf")
    few = gisrisk.vault_risk(every["vaults"][["geometry"]].iloc[:3], osm=city / "helsinki.osm.pbf")
    np.testing.assert_allclose(few["vaults"]["loss"], every["vaults"]["loss"][:3], rtol=1e-10)
    assert len(few["street_map"]) < len(every["street_map"])
