"""What the other layers say of each vault. It is read once, however often the model then runs."""

from typing import NamedTuple

import numpy as np

from gisrisk.catalog.array_types import Floats, Ints
from gisrisk.catalog.language import tr
from gisrisk.geometry.nearest import nearest
from gisrisk.inputs.task import Task
from gisrisk.tools.vaults import centrelines, events, pedestrians
from gisrisk.tools.vaults.centrelines import Nearby


class Survey(NamedTuple):
    """A part is None where its layer is not given."""

    streets: Nearby
    to_sidewalk: Floats | None = None
    footfall: Floats | None = None
    density: Floats | None = None
    sound_rate: Floats | None = None
    """Events a year by the log, if the vault were in sound condition."""
    p_thrown: Floats | None = None

    def at(self, rows: Ints) -> "Survey":
        return Survey(self.streets.numbers_at(rows), *(part if part is None else part[rows] for part in self[1:]))


def survey(task: Task) -> tuple[Survey, events.History | None]:
    """And what was made of the events."""
    vaults, sidewalks = task.layers["vaults"], task.layers.get("sidewalks")
    task.feedback.progress(0.0, tr("Finding each vault's street"))
    found = Survey(_streets(task), None, *_walkers(task))
    if sidewalks:
        distance_m = nearest(np.asarray(vaults.shapes), np.asarray(sidewalks.shapes), task.options["reach_m"])[1]
        found = found._replace(to_sidewalk=distance_m)
    if found.footfall is None:
        is_counted = vaults.is_stated("ped_per_h")
        for line in (line for line in found.streets if line is not None):
            is_counted = is_counted | line["count"].notna().to_numpy()
        if not is_counted.all():
            pedestrians.warn_of_guess(vaults, int((~is_counted).sum()), task.feedback)
    history = events.history_of(task)
    if history:
        found = found._replace(sound_rate=history.sound_rate, p_thrown=np.full(vaults.length, history.p_thrown))
    return found, history


def _streets(task: Task) -> Nearby:
    vaults, streets = task.layers["vaults"], task.layers.get("streets")
    if streets is None:
        return centrelines.no_streets(vaults.length)
    roads_first, reach_m = task.options["street_rule"] == "road", task.options["reach_m"]
    lines = centrelines.lines_of(streets, task.lookups["street_classes"], task.feedback, roads_first=roads_first)
    return centrelines.nearby_streets(vaults, streets, lines, reach_m, task.feedback, roads_first=roads_first)


def _walkers(task: Task) -> tuple[Floats | None, Floats | None]:
    """The footfall, or else the factor of density."""
    vaults, places, counts = task.layers["vaults"], task.layers.get("places"), task.layers.get("counts")
    raster, options, feedback = task.rasters.get("people"), task.options, task.feedback
    if places or counts:
        feedback.progress(0.15, tr("Estimating pedestrians"))
        if raster:
            feedback.warn(
                tr("{file} is not used: places and counts tell more of walkers than residents do.", file=raster.label)
            )
        return pedestrians.footfall(vaults, places, counts, options["ped_level"], feedback), None
    if raster:
        return None, pedestrians.density_factor(vaults, raster, options["people_per"], options["people_km2"], feedback)
    return None, None
