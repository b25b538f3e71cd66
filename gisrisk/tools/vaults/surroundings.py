"""What the other layers say of each vault. They are read once, however often the model then runs."""

from typing import NamedTuple

import numpy as np

from gisrisk.catalog.array_types import Array, Floats, Ints
from gisrisk.catalog.language import tr
from gisrisk.geometry.nearest import nearest
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.rows import Rows
from gisrisk.tools.vaults import pedestrians
from gisrisk.tools.vaults.centrelines import Centrelines, StreetData, nearest_centrelines
from gisrisk.tools.vaults.pedestrians import PedestrianData


class Surroundings(NamedTuple):
    """A part is None where its layer is not given."""

    centrelines: Centrelines
    sidewalks: Array | None
    """All the polygons of that layer."""
    to_sidewalk_m: Floats
    """NaN where none is in reach."""
    footfall: Floats | None
    """Pedestrians an hour, from places or counts."""
    density_factor: Floats | None
    """What a raster of residents does to the street's usual number of pedestrians."""

    def take(self, positions: Ints) -> "Surroundings":
        """Those of the vaults at these positions."""
        return Surroundings(
            self.centrelines.take(positions),
            self.sidewalks,
            self.to_sidewalk_m[positions],
            None if self.footfall is None else self.footfall[positions],
            None if self.density_factor is None else self.density_factor[positions],
        )


def survey(
    vaults: Rows, street_data: StreetData, sidewalks: Rows | None, pedestrian_data: PedestrianData, feedback: Feedback
) -> Surroundings:
    """Find each vault's street, its sidewalk, and how many people walk past it."""
    feedback.progress(0.0, tr("Finding each vault's street"))
    centrelines = nearest_centrelines(vaults, street_data, feedback)

    footfall = density_factor = None
    if pedestrian_data.places or pedestrian_data.counts:
        feedback.progress(0.15, tr("Estimating pedestrians"))
        footfall = pedestrians.footfall(vaults, pedestrian_data, feedback)
    else:
        density_factor = pedestrians.density_factor(vaults, pedestrian_data, feedback)
        is_guessed = ~(vaults.is_stated("ped_per_h") | centrelines.have_count)
        if is_guessed.any():
            pedestrians.warn_of_guess(vaults, int(is_guessed.sum()), feedback)

    polygons = None
    to_sidewalk_m = np.full(vaults.length, np.nan)
    if sidewalks:
        polygons = np.asarray(sidewalks.shapes)
        _, to_sidewalk_m = nearest(np.asarray(vaults.shapes), polygons, street_data.reach_m)
    return Surroundings(centrelines, polygons, to_sidewalk_m, footfall, density_factor)
