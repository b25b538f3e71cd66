"""Whether layers on different datums can be laid over each other."""

from collections.abc import Mapping
from contextlib import suppress

from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from gisrisk.catalog.language import tr
from gisrisk.geometry.projections import WGS84
from gisrisk.inputs.feedback import Feedback

_TOLERATED_M = 4.5  # The usual steps from NAD83, ETRS89 and SIRGAS 2000 state 4 m or less.
_MODERN_AXIS_M = 6_378_137


def _possible_shift(crs: CRS, lon: float, lat: float) -> str | None:
    """How far a layer may be out of line, in words; None if PROJ's step to WGS 84 is good enough at that place."""
    transformer = Transformer.from_crs(WGS84, crs, always_xy=True)
    transformer.transform(lon, lat)
    with suppress(ProjError):  # It has no last operation if it has only one.
        transformer = transformer.get_last_used_operation()
    if "ballpark" not in transformer.description.lower():
        return (
            tr("about {accuracy:g} m", accuracy=transformer.accuracy) if transformer.accuracy > _TOLERATED_M else None
        )
    ellipsoid = crs.ellipsoid
    if ellipsoid == WGS84.ellipsoid:  # A PROJ string that names it means WGS 84.
        return None
    if ellipsoid and ellipsoid.semi_major_metre == _MODERN_AXIS_M and ellipsoid.inverse_flattening:
        return tr("2 m if that datum is a modern one, and by up to 300 m if not")
    return tr("30 to 300 m, and on some datums by over 1 km")


def check_datums(systems: Mapping[str, CRS], lon: float, lat: float, feedback: Feedback) -> None:
    """Warn if layers are on datums between which there is no accurate transformation.

    ``systems`` has each layer's CRS by its label. Layers on one datum shift together, which does no harm.
    """
    datums = {label: crs.geodetic_crs or crs for label, crs in systems.items()}
    for label, datum in datums.items():
        other = next((name for name, other_datum in datums.items() if not _is_same(datum, other_datum)), None)
        shift = _possible_shift(systems[label], lon, lat) if other else None
        if shift:
            feedback.warn(
                tr(
                    "{file} and {other} are on different datums, and the step from {datum} is only approximate here. "
                    "They may be out of line by {shift}. Check the overlay in QGIS, and save both in one CRS there, "
                    "with the right transformation.",
                    file=label,
                    other=other,
                    datum=datum.name,
                    shift=shift,
                )
            )


def _is_same(first: CRS, other: CRS) -> bool:
    return first.equals(other, ignore_axis_order=True) or first.datum == other.datum
