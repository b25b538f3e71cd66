"""``gisrisk demo``: the main job on the sample city."""

from pathlib import Path

import geopandas as gpd

import gisrisk
from gisrisk.catalog import TOOLS
from gisrisk.catalog.errors import InputError
from gisrisk.cli.terminal import Terminal
from gisrisk.runner.request import Request
from gisrisk.runner.run import run

CREDIT = "Streets and manhole positions © OpenStreetMap contributors (ODbL). Electrical and cost data are simulated."
_MARKER = "README.txt"
_ABOUT = f"Written by gisrisk demo, which replaces these files each time it runs.\n{CREDIT}\n"


def sample_file() -> Path:
    """A wheel has the samples inside the package; a checkout and the plugin have them beside it."""
    package = Path(gisrisk.__file__).parent
    inside = package / "sample_layers"
    return (inside if inside.is_dir() else package.parent / "sample_layers") / "helsinki.gpkg"


def demo(folder: Path, terminal: Terminal, *, overwrite: bool) -> None:
    from gisrisk.report.maps import draw_map

    marker, picture = folder / _MARKER, folder / "vault_risk.png"
    overwrite = overwrite or (marker.is_file() and marker.read_bytes() == _ABOUT.encode())
    if picture.exists() and not overwrite:
        raise InputError(f"{picture} exists. Give --overwrite to replace it, or choose another folder.")
    layers = {name: f"{sample_file()}::{name}" for name in ("vaults", "streets")}
    written = {}
    with terminal.progress() as report:
        for name in ("vault_risk.gpkg", "vault_risk.shp"):
            outcome = run(Request(TOOLS["vault-risk"], layers, output=folder / name, overwrite=overwrite), report)
            written[Path(name).suffix[1:]] = outcome.summary["outputs"]["vaults"]
    vaults = outcome.frames["vaults"]
    streets = gpd.read_file(sample_file(), layer="streets")
    draw_map(vaults, outcome.frames["zones"], streets, "Vault risk in central Helsinki", CREDIT).savefig(picture)
    if not marker.exists():
        marker.write_bytes(_ABOUT.encode())

    worst = vaults.sort_values("rank", kind="stable").head(10).fillna({"near_st": ""})
    rows = [(row.rank, row.id, row.near_st, f"{row.score:.0f}", row.why) for row in worst.itertuples()]
    terminal.say(CREDIT)
    terminal.summary({**outcome.summary, "outputs": {**written, "png": str(picture.absolute())}})
    terminal.say("")
    terminal.table("The ten worst vaults", ("rank", "id", "street", "score", "why"), rows)
