"""``gisrisk demo``: a subject's main tool on its sample."""

from pathlib import Path

from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import LANGUAGES, current, tr, using
from gisrisk.catalog.samples import Sample, sample_folder
from gisrisk.cli.samples import SHOWN
from gisrisk.cli.terminal import Terminal
from gisrisk.runner.request import Request
from gisrisk.runner.run import run
from gisrisk.tools import TOOLS


def _about(sample: Sample, language: str) -> bytes:
    with using(language):
        notice = tr("Written by gisrisk demo, which replaces these files each time it runs.")
        return f"{notice}\n{tr(sample.credit)}\n".encode()


def demo(sample: Sample, folder: Path, terminal: Terminal, *, overwrite: bool) -> None:
    tool = TOOLS[sample.tool]
    marker, picture = folder / f"{tool.identifier}_README.txt", folder / f"{tool.identifier}.png"
    replace = overwrite or (marker.is_file() and marker.read_bytes() in [_about(sample, name) for name in LANGUAGES])
    if picture.exists() and not replace:
        raise InputError(tr("{file} exists. Give --overwrite to replace it, or choose another folder.", file=picture))
    layers = {name: f"{sample_folder()}/{source}" for name, source in sample.layers.items()}
    written = {}
    with terminal.progress() as report:
        for kind in ("gpkg", "csv" if next(iter(layers.values())).endswith(".csv") else "shp"):
            output = folder / f"{tool.identifier}.{kind}"
            outcome = run(Request(tool, layers, sample.options, output=output, overwrite=replace), report)
            written[kind] = outcome.summary["outputs"][tool.outputs[0].name]
    SHOWN[tool.name].draw(outcome.frames, tr(sample.credit)).savefig(picture)
    if not marker.exists():
        marker.write_bytes(_about(sample, current().name))

    terminal.say(tr(sample.credit))
    terminal.summary({**outcome.summary, "outputs": {**written, "png": str(picture.absolute())}})
    terminal.say("")
    terminal.table(*SHOWN[tool.name].worst(outcome.frames))
    if sample.then:
        terminal.say("")
        demo(sample.then, folder, Terminal(quiet=not terminal.talks), overwrite=overwrite)
