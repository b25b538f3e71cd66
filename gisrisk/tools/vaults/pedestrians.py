"""How many people walk past each vault: from the places around it, from counts, or from a raster of residents."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Array, Floats
from gisrisk.catalog.column_names import plain
from gisrisk.catalog.errors import InputError, listing
from gisrisk.catalog.language import tr, tr_count
from gisrisk.catalog.prices import rounded
from gisrisk.catalog.shared import WHERE_TO_GET_AN_EXTRACT
from gisrisk.geometry.distance_decay import decayed_counts, nearest_metres
from gisrisk.geometry.rasters import Raster, locate, neighbourhood_mean, per_km2
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.rows import Rows
from gisrisk.tools.vaults.context_layers import BUSY_PLACES, PLACE_CUTOFF, PLACE_REACH_M, PLACE_SCALES_M

NEIGHBOURHOOD_M = 250.0  # In a fine raster the cell under a vault is a street, where nobody lives.
FLOW_FACTOR = (0.25, 4.0)  # Residents are a rough guide: a station has none of them, and many walkers.
_FEW_COUNTS = 10
_USUAL_LEVELS = (5, 400)
_COUNTS_NEAR_M, _COUNTS_FAR_M = 2000.0, 10_000.0
_KNOWN_CLASSES = {
    *BUSY_PLACES,
    *("restaurante", "cafeteria", "lanchonete", "banco", "farmacia", "drogaria", "sorveteria", "praca_de_alimentacao"),
}


@dataclass(frozen=True)
class PedestrianData:
    """The layers and options that tell how many people walk."""

    places: Rows | None
    counts: Rows | None
    ped_level: float
    people: Raster | None
    people_per: str
    people_km2: float


def pull_of_places(close: Floats, wide: Floats) -> Floats:
    """Pedestrians an hour at a level of 1, from the places within a short walk and a longer one.

    The exponents are rounded from fits to counts in five cities.

    >>> round(float(30 * pull_of_places(0.9, 31.9)))
    60
    """
    return (close + 0.1) ** 0.4 * (wide + 0.1) ** 0.2


def leave_one_out_error(ratios: Floats) -> float:
    """The median factor by which a count is missed when the level is the median ratio of all the others.

    >>> leave_one_out_error(np.array([1.0, 3.0, 12.0]))
    6.0
    """
    ordered = np.sort(ratios)
    left_out = np.arange(len(ratios))
    # The two middle ones of the others. Each moves up by one where a ratio at or below it is left out.
    lower = (len(ratios) - 2) // 2
    upper = (len(ratios) - 1) // 2
    level = (ordered[lower + (left_out <= lower)] + ordered[upper + (left_out <= upper)]) / 2
    with np.errstate(divide="ignore", invalid="ignore"):
        factor = np.where(ordered == level, 1, np.maximum(ordered / level, level / ordered))
    return float(np.median(factor))


def footfall(vaults: Rows, data: PedestrianData, feedback: Feedback) -> Floats:
    """Pedestrians an hour on one sidewalk, from the places around each vault and the level that counts give."""
    places, counts = data.places, data.counts
    if data.people:
        feedback.warn(
            tr("{file} is not used: places and counts tell more of walkers than residents do.", file=data.people.label)
        )
    busy = _busy_places(places, feedback) if places else np.zeros(0, dtype=object)
    close, wide = decayed_counts(np.asarray(vaults.shapes), busy, PLACE_SCALES_M, PLACE_CUTOFF)
    level = _level_from(counts, vaults, busy, feedback) if counts else data.ped_level
    flow = level * pull_of_places(close, wide)
    has_no_place = wide == 0
    if counts and not places:
        feedback.warn(
            tr(
                "Without places, every vault gets the median of {file}, {flow:,.0f} pedestrians an hour. To tell them "
                "apart, give --osm or --places. {download}.",
                file=counts.label,
                flow=flow[0],
                download=tr(WHERE_TO_GET_AN_EXTRACT),
            )
        )
    elif places and has_no_place.any():
        vaults.note(has_no_place, tr("no place within {metres:g} m: few walkers", metres=PLACE_REACH_M))
        feedback.warn(
            tr_count(
                "{file} has no place within {metres:,g} m of {count:,} vault, where that gives only {flow:.3g} "
                "pedestrians an hour. If it does not cover them, they rank too low: give a layer that does, or their "
                "own ped_per_h.",
                "{file} has no place within {metres:,g} m of {count:,} vaults, where that gives only {flow:.3g} "
                "pedestrians an hour. If it does not cover them, they rank too low: give a layer that does, or their "
                "own ped_per_h.",
                int(has_no_place.sum()),
                file=places.label,
                metres=PLACE_REACH_M,
                flow=flow[has_no_place][0],
            )
        )
    return flow


def _busy_places(places: Rows, feedback: Feedback) -> Array:
    """The shapes of the places whose class draws walkers."""
    shapes = np.asarray(places.shapes)
    classes = pd.Series(places.stated("amenity"), dtype=object)
    if not (places.is_known("amenity") or places.is_known("other_tags")):
        feedback.remark(
            tr(
                "{file} has no column amenity or fclass, so all its {places:,} places count.",
                file=places.label,
                places=len(shapes),
            )
        )
        return shapes
    known = [name for name in classes.dropna().unique() if _KNOWN_CLASSES & set(map(plain, name.split(";")))]
    if not known:
        others = listing(classes.value_counts().index, 4) or tr("empty")
        raise InputError(
            tr(
                "{file} has no place of a class that counts: {wanted}. Its classes are {others}. Name the right "
                "column with --map places.amenity=COLUMN; or, to count every row, give --map places.amenity= with no "
                "column.",
                file=places.label,
                wanted=", ".join(BUSY_PLACES),
                others=others,
            )
        )
    is_busy = classes.isin(known).to_numpy()
    feedback.remark(
        tr(
            "{file}: pedestrians follow from {places:,} places to eat, drink or bank.",
            file=places.label,
            places=is_busy.sum(),
        )
    )
    if not is_busy.all():
        unused = classes[~is_busy].fillna(tr("no class"))
        feedback.remark(
            tr_count(
                "{file}: {count:,} other row left out, such as {classes}. To count every row, give --map "
                "places.amenity= with no column.",
                "{file}: {count:,} other rows left out, such as {classes}. To count every row, give --map "
                "places.amenity= with no column.",
                int((~is_busy).sum()),
                file=places.label,
                classes=listing(unused.value_counts().index, 5),
            )
        )
    return shapes[is_busy]


def _level_from(counts: Rows, vaults: Rows, busy: Array, feedback: Feedback) -> float:
    """The median ratio of a count to the pull of the places around it.

    Every count is used, near these vaults or not, so that no loss depends on which vaults are in the run.
    """
    points = np.asarray(counts.shapes)
    _check_distance(counts.label, float(nearest_metres(np.asarray(vaults.shapes), points).min()), feedback)
    close, wide = decayed_counts(points, busy, PLACE_SCALES_M, PLACE_CUTOFF)
    ratios = counts.stated("ped_per_h") / pull_of_places(close, wide)
    level = float(np.median(ratios))
    if not level:
        raise InputError(
            tr(
                "{file}: ped_per_h is 0 in most rows, so nobody would walk anywhere. Leave unknown counts empty.",
                file=counts.label,
            )
        )
    message = tr_count(
        "{file}: the level of pedestrian flows is {level}, from {count:,} count.",
        "{file}: the level of pedestrian flows is {level}, from {count:,} counts.",
        len(ratios),
        file=counts.label,
        level=rounded(level),
    )
    if len(ratios) > 1:
        message += " " + tr(
            "The median leave-one-out error is a factor of {factor:.2f}.", factor=leave_one_out_error(ratios)
        )
    feedback.remark(message)
    if not _USUAL_LEVELS[0] <= level <= _USUAL_LEVELS[1] and len(busy):
        feedback.warn(
            tr(
                "{file} gives a level of {level}, and five cities gave 20 to 316. Are the counts for an hour, on one "
                'sidewalk? If they are for a day, use --map "counts.ped_per_h=COLUMN /day".',
                file=counts.label,
                level=rounded(level),
            )
        )
    if len(ratios) < _FEW_COUNTS:
        feedback.warn(
            tr_count(
                "{file} has only {count:,} count, so the level may be off severalfold.",
                "{file} has only {count:,} counts, so the level may be off severalfold.",
                len(ratios),
                file=counts.label,
            )
        )
    if len(busy) and not wide.all():
        feedback.warn(
            tr_count(
                "{file} has {count:,} count with no place within {metres:,g} m. If the places do not cover them, the "
                "level is too high: remove those counts.",
                "{file} has {count:,} counts with no place within {metres:,g} m. If the places do not cover them, the "
                "level is too high: remove those counts.",
                int((wide == 0).sum()),
                file=counts.label,
                metres=PLACE_REACH_M,
            )
        )
    return level


def _check_distance(label: str, least_m: float, feedback: Feedback) -> None:
    km = least_m / 1000
    if least_m > _COUNTS_FAR_M:
        raise InputError(
            tr(
                "The nearest count of {file} is {km:,.1f} km from any vault. Give counts from the same city, and "
                "check the CRS of both layers.",
                file=label,
                km=km,
            )
        )
    if least_m > _COUNTS_NEAR_M:
        feedback.warn(
            tr(
                "The nearest count of {file} is {km:,.1f} km from any vault, so their level may not hold there. Give "
                "counts from among the vaults, or leave it out.",
                file=label,
                km=km,
            )
        )


def warn_of_guess(vaults: Rows, guessed: int, feedback: Feedback) -> None:
    if vaults.shapes is None:
        cure = tr("Give a column ped_per_h; or give the vaults a location, and add --osm.")
    else:
        cure = tr(
            "{download}, and give it with --osm; or give --places or --counts.", download=tr(WHERE_TO_GET_AN_EXTRACT)
        )
    feedback.warn(
        tr_count(
            "Pedestrians are a guess for {count:,} vault, and so are injuries: a street's class says almost nothing "
            "of how many walk there. {cure}",
            "Pedestrians are a guess for {count:,} vaults, and so are injuries: a street's class says almost nothing "
            "of how many walk there. {cure}",
            guessed,
            cure=cure,
        )
    )


def density_factor(vaults: Rows, data: PedestrianData, feedback: Feedback) -> Floats | None:
    """The density of residents around each vault, over the usual density. None without a raster of people."""
    raster = data.people
    if raster is None:
        return None
    position, cell_m2 = locate(raster, np.asarray(vaults.shapes))
    people = neighbourhood_mean(raster, position, cell_m2, NEIGHBOURHOOD_M)
    density = per_km2(people, data.people_per, cell_m2)
    known = density[np.isfinite(density)]
    if known.size:
        unit = tr("cell") if data.people_per == "cell" else data.people_per
        feedback.remark(
            tr(
                "{file}: read as people per {unit}, which puts a median of {median:,.0f} per km2 around the vaults. "
                "--people-per changes that.",
                file=raster.label,
                unit=unit,
                median=np.median(known),
            )
        )
    return np.clip(density / data.people_km2, *FLOW_FACTOR)
