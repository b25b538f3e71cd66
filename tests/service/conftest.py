import pytest

from tests.service.serving import SAMPLES, Server


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("service")) as running:
        running.put("helsinki.gpkg", SAMPLES / "helsinki.gpkg").raise_for_status()
        yield running


@pytest.fixture(scope="session")
def vault_job(server):
    """The id of a finished job on the sample."""
    job = server.submit(
        "vault-risk", {name: {"href": f"/datasets/helsinki.gpkg::{name}"} for name in ("vaults", "streets")}
    )
    status = server.ended(job)
    assert status["status"] == "successful", status
    return status["jobID"]


@pytest.fixture(scope="session")
def vault_truth():
    """The same run, without the service."""
    import gisrisk

    return gisrisk.vault_risk(f"{SAMPLES}/helsinki.gpkg::vaults", streets=f"{SAMPLES}/helsinki.gpkg::streets")["vaults"]
