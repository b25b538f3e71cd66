"""``gisrisk demo``: run a tool on its sample, and show the result."""

from pathlib import Path

from gisrisk.catalog import Sample, Tool
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import LANGUAGES, current, tr, using
from gisrisk.catalog.samples import samples_by_name
from gisrisk.cli.terminal import Terminal
from gisrisk.runner.arguments import call, imported
from gisrisk.runner.request import Request
from gisrisk.runner.run import run
from gisrisk.tools import TOOLS


def demo(name: str, folder: Path, terminal: Terminal, *, overwrite: bool) -> None:
    """Run every tool whose sample has this name."""
    for index, (tool, sample) in enumerate(samples_by_name(TOOLS.values())[name]):
        if index > 0:
            terminal.say("")
            terminal = Terminal(quiet=not terminal.talks)
        _run_sample(tool, sample, folder, terminal, overwrite=overwrite)


def _run_sample(tool: Tool, sample: Sample, folder: Path, terminal: Terminal, *, overwrite: bool) -> None:
    readme = folder / f"{tool.identifier}_README.txt"
    picture = folder / f"{tool.identifier}.png"
    overwrite = overwrite or _is_from_earlier_demo(readme, sample)
    if picture.exists() and not overwrite:
        raise InputError(tr("{file} exists. Give --overwrite to replace it, or choose another folder.", file=picture))

    has_shapes = not sample.layers[tool.layers[0].name].endswith(".csv")
    written = {}
    with terminal.progress() as on_progress:
        for suffix in ("gpkg", "shp" if has_shapes else "csv"):
            output = folder / f"{tool.identifier}.{suffix}"
            outcome = run(Request(tool, sample.paths, sample.options, output=output, overwrite=overwrite), on_progress)
            written[suffix] = outcome.summary["outputs"][tool.outputs[0].name]
    available = {**outcome.frames, "credit": sample.credit}
    if sample.picture:
        call(imported(sample.picture), available).savefig(picture)
        written["png"] = str(picture.absolute())
    if not readme.exists():
        readme.write_bytes(_readme_text(sample, current().name))

    terminal.say(sample.credit)
    terminal.summary({**outcome.summary, "outputs": written})
    if sample.table:
        terminal.say("")
        terminal.table(*call(imported(sample.table), available))


def _is_from_earlier_demo(readme: Path, sample: Sample) -> bool:
    """The README shows that the files beside it are ours to replace."""
    return readme.is_file() and readme.read_bytes() in [_readme_text(sample, language) for language in LANGUAGES]


def _readme_text(sample: Sample, language: str) -> bytes:
    with using(language):
        notice = tr("Written by gisrisk demo, which replaces these files each time it runs.")
        return f"{notice}\n{sample.credit}\n".encode()
