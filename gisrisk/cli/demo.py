"""``gisrisk demo``: a subject's main tool on its sample."""

from pathlib import Path

from gisrisk.catalog import TOOLS
from gisrisk.catalog.errors import InputError
from gisrisk.cli.samples import SAMPLES, sample_folder
from gisrisk.cli.terminal import Terminal
from gisrisk.runner.request import Request
from gisrisk.runner.run import run


def demo(subject: str, folder: Path, terminal: Terminal, *, overwrite: bool) -> None:
    sample = SAMPLES[subject]
    tool = TOOLS[sample.tool]
    marker, picture = folder / f"{tool.identifier}_README.txt", folder / f"{tool.identifier}.png"
    about = f"Written by gisrisk demo, which replaces these files each time it runs.\n{sample.credit}\n".encode()
    overwrite = overwrite or (marker.is_file() and marker.read_bytes() == about)
    if picture.exists() and not overwrite:
        raise InputError(f"{picture} exists. Give --overwrite to replace it, or choose another folder.")
    layers = {name: f"{sample_folder()}/{source}" for name, source in sample.layers.items()}
    written = {}
    with terminal.progress() as report:
        for kind in ("gpkg", "shp"):
            output = folder / f"{tool.identifier}.{kind}"
            outcome = run(Request(tool, layers, sample.options, output=output, overwrite=overwrite), report)
            written[kind] = outcome.summary["outputs"][tool.outputs[0].name]
    sample.draw(outcome.frames, sample.credit).savefig(picture)
    if not marker.exists():
        marker.write_bytes(about)

    terminal.say(sample.credit)
    terminal.summary({**outcome.summary, "outputs": {**written, "png": str(picture.absolute())}})
    terminal.say("")
    terminal.table(*sample.worst(outcome.frames))
