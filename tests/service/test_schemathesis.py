"""GISRISK_EXAMPLES=50 makes this a thorough run."""

import json
import os
import subprocess
import sys

import pytest

from tests.service.serving import VAULTS

EXAMPLES = int(os.environ.get("GISRISK_EXAMPLES", "2"))
CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"


def test_schemathesis_finds_no_server_error(server, vault_job, tmp_path):
    """With a real data set and a real job behind the routes, so that it gets past their 404."""
    pytest.importorskip("schemathesis")
    server.put("fuzzed.geojson", json.dumps(VAULTS)).raise_for_status()
    (tmp_path / "schemathesis.toml").write_text(
        f"""generation.max-examples = {EXAMPLES}
        [[operations]]
        include-method = "GET"
        generation.max-examples = {10 * EXAMPLES}
        parameters = {{ collection_id = "fuzzed.geojson", job_id = "{vault_job}", process_id = "export" }}"""
    )
    command = [sys.executable, "-c", "from schemathesis.cli import schemathesis; schemathesis()", "run"]
    options = ["--checks", CHECKS, "--phases", "fuzzing", "--generation-deterministic"]
    steady = ["--suppress-health-check", "all", "--request-timeout", "300", "--no-color"]
    ended = subprocess.run(
        [*command, f"{server.url}/api", *options, *steady], cwd=tmp_path, capture_output=True, text=True
    )
    print(ended.stdout, ended.stderr)
    assert ended.returncode == 0
    assert f"Tested: {sum(map(len, server.get('/api')['paths'].values()))}" in ended.stdout
    # A job that was only accepted has not had its chance to fail.
    for job in server.get("/jobs", limit=10_000)["jobs"]:
        assert "fault in gisrisk" not in server.ended(f"/jobs/{job['jobID']}")["message"]
