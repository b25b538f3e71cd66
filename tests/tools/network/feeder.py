r"""A simulated feeder in the form of a BDGD, small enough to work out by hand.

    source -D1- a -S1- b -S2- c -F1- d -S3- e -K1- f -S4- g -T1 (open), back to a
                       |
                       F2 - h -S5- i         and from e: -R1- j -S6- k

The map is no help: every switch is drawn at one place.
"""

import geopandas as gpd
import pandas as pd
import pyogrio
import shapely

_ENDS = ["ab", "bc", "de", "fg", "hi", "jk"]
SECTORS = [1, 1, 2, 2, 3, 2]
CUST_CUT = [10, 10, 5, 5, 2, 5]


def _at(x, y):
    return -52 + x / 98_360, -28 + y / 110_820


def _points(places, **columns):
    return gpd.GeoDataFrame(columns, geometry=[shapely.Point(_at(*place)) for place in places], crs=4674)


def _pacs(pairs):
    return {"PAC_1": [pair[0] for pair in pairs], "PAC_2": [pair[1] for pair in pairs]}


def layers(*, underground=False):
    lines = [shapely.MultiLineString([[_at(0, 50 * row), _at(200, 50 * row)]]) for row in range(6)]
    laid = ["RD_SUBT_URB" if underground and row < 4 else "RD_AER_URB" for row in range(6)]
    segments = {"COD_ID": [f"S{n}" for n in range(1, 7)], **_pacs(_ENDS), "COMP": 200.0, "TIP_INST": laid}
    return {
        "SSDMT": gpd.GeoDataFrame({**segments, "TIP_CND": list("112344")}, geometry=lines, crs=4674),
        "UNSEMT": _points(
            [(100, 0)] * 5,
            COD_ID=["D1", "F1", "K1", "T1", "F2"],
            **_pacs(["sa", "cd", "ef", "ga", "bh"]),
            TIP_UNID=["29", "22", "57", "19", "27"],
            P_N_OPE=list("FFFAF"),
        ),
        "UNREMT": _points([(200, 100)], COD_ID=["R1"], **_pacs(["ej"]), TIP_UNID="14"),
        "UNTRMT": _points(
            [(200, 50), (200, 150), (200, 200)],
            COD_ID=["X1", "X2", "X3"],
            PAC_1=list("cgi"),
            POSTO=["PT", "CT" if underground else "PT", "PT"],
        ),
        "PONNOT": _points([(0, 0), (9, 25)], COD_ID=["P1", "P2"], TIP_PN=["CXP" if underground else "POS", "POS"]),
        "SEGCON": pd.DataFrame({"COD_ID": list("1234"), "ISO_FAS_1": ["8", "9", "14", "12"]}),
        "CTMT": pd.DataFrame({"COD_ID": ["C1"], "PAC_INI": ["s"]}),
        "UCBT_tab": pd.DataFrame({"UNI_TR_MT": ["X1"] * 3 + ["X2"] * 4 + ["X3"] * 3, "SIT_ATIV": ["AT"] * 9 + ["DS"]}),
        "UCMT_tab": pd.DataFrame({"PAC": ["k", "a"], "SIT_ATIV": ["AT", "DS"]}),
    }


def saved(path, tables=None, **options):
    for name, table in (tables or layers(**options)).items():
        pyogrio.write_dataframe(table, path, layer=name, driver="GPKG" if path.suffix == ".gpkg" else "OpenFileGDB")
    return path
