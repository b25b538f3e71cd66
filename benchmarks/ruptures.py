"""The model's injuries and cost for a rupture, beside PHMSA's record; and a town beside a field.

The record comes from the folder in GISRISK_TEST_DATA.
"""

import logging
import os
import sys
from pathlib import Path

import pandas as pd

import gisrisk

_INCH_M, _PSI_KPA = 0.0254, 6.894757


def beside_the_record(record: pd.DataFrame, edition: int) -> pd.DataFrame:
    """For each real rupture, the model's mean for a pipe of that size and pressure, with all other values assumed."""
    sections = pd.DataFrame(
        {"diam_m": record["diameter_in"] * _INCH_M, "press_kpa": record["pressure_psig"].clip(lower=1) * _PSI_KPA}
    )
    outcomes = gisrisk.pipeline_risk(sections, edition=edition, by_scenario=True)["outcomes"]
    ruptures = outcomes[outcomes["mode"] == "rupture"].assign(ignited=outcomes["scenario"] != "dispersion")
    sums = ruptures[["ignited", "injuries", "cost"]].mul(ruptures["p"], axis=0).groupby(ruptures["row"]).sum()
    return sums.div(ruptures.groupby("row")["p"].sum(), axis=0).reset_index(drop=True)


def main() -> None:
    path = Path(os.environ.get("GISRISK_TEST_DATA", ""), "data", "gas", "phmsa_ruptures.csv")
    if not path.is_file():
        sys.exit("This needs GISRISK_TEST_DATA naming a folder with data/gas/phmsa_ruptures.csv.")
    logging.disable(logging.WARNING)
    record = pd.read_csv(path)
    real = pd.DataFrame(
        {"ignited": record["ignited"] == "YES", "injuries": record["killed"] + record["injured"]}
    ).assign(cost=record["cost_usd"])
    inches = pd.cut(record["diameter_in"], [0, 11, 24, 99])
    tables = {"Record": real, "Record less its costliest": real.drop(real["cost"].idxmax())}
    tables |= {f"Edition {edition}": beside_the_record(record, edition) for edition in (1, 2)}
    figures = {"ignited": ["size", "mean"], "injuries": "mean", "cost": ["median", "mean"]}
    for title, table in tables.items():
        both = pd.concat([table.assign(inches=inches.astype(str)), table.assign(inches="all")])
        print(title, both.groupby("inches").agg(figures).to_string(float_format="{:,.3f}".format), sep="\n")

    places = pd.DataFrame({"diam_m": 0.76, "press_kpa": 7000, "pop_km2": [0, 3000]})
    for edition in (1, 2):
        field, town = gisrisk.pipeline_risk(places, edition=edition)["sections"].itertuples()
        print(f"Edition {edition}: town over field {town.loss / field.loss:.1f}; people {town.l_human / town.loss:.0%}")


if __name__ == "__main__":
    main()
