"""The most that gisrisk reads. Con Edison, among the largest networks, has 275,000 vaults."""

from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr, translatable

TEXT_BYTES = translatable("bytes of text")
UNZIPPED_BYTES = translatable("bytes unzipped")
ZIPPED_FILES = translatable("files in the archive")
LIMITS = {
    translatable("bytes"): 20_000_000_000,
    TEXT_BYTES: 2_000_000_000,
    UNZIPPED_BYTES: 20_000_000_000,
    ZIPPED_FILES: 100_000,
    translatable("columns"): 1_900,  # A GeoPackage holds 2,000, and results add some.
    translatable("rows"): 20_000_000,
    translatable("vertices"): 200_000_000,
}


def check(label: str, amount: int, what: str) -> None:
    most = LIMITS[what]
    if amount > most:
        fault = tr(
            "{file} has {amount:,} {what}; the limit is {most:,}.", file=label, amount=amount, what=tr(what), most=most
        )
        if what == "columns":
            cure = tr("Keep those that you need.")
        else:
            cure = tr("Cut it to the area that you need, or split it by region.")
        raise InputError(f"{fault} {cure}")
