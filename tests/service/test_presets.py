from tests.tools.network import feeder


def test_a_preset_reads_the_layers_of_an_uploaded_file(server, folder):
    server.put("feeder.gpkg", feeder.saved(folder / "feeder.gpkg")).raise_for_status()
    inputs = {"components": {"href": "/datasets/feeder.gpkg"}, "preset": "bdgd"}
    found = server.execute("cascade-risk", inputs).raise_for_status().json()
    assert [row["cust_cut"] for row in server.rows(found["components"]["href"])] == feeder.CUST_CUT
