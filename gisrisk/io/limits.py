"""The most that gisrisk reads. Con Edison, among the largest networks, has 275,000 vaults."""

from gisrisk.catalog.errors import InputError

LIMITS = {
    "bytes": 20_000_000_000,
    "bytes of text": 2_000_000_000,
    "bytes unzipped": 20_000_000_000,
    "files in the archive": 100_000,
    "columns": 1_900,  # A GeoPackage holds 2,000, and results add some.
    "rows": 20_000_000,
    "vertices": 200_000_000,
}


def check(label: str, amount: int, what: str) -> None:
    if amount > LIMITS[what]:
        cure = (
            "Keep those that you need"
            if what == "columns"
            else "Cut it to the area that you need, or split it by region"
        )
        raise InputError(f"{label} has {amount:,} {what}; the limit is {LIMITS[what]:,}. {cure}.")
