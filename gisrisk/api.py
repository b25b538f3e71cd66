"""A function for each tool. Written by make generate from gisrisk/tools. Change it there.

None means the default. A settings file, or an older edition, beats any default that is not passed.
"""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable, Mapping
from typing import Any, Literal

from .api_parts import FilePath, LayerSource, Result, run_tool, unpassed_as_none
from .catalog.errors import InputError

__all__ = [
    "InputError",
    "Result",
    "backtest",
    "cable_fit",
    "cable_risk",
    "cascade_risk",
    "corridors",
    "elicit",
    "export",
    "flash_density",
    "lightning_risk",
    "line_reliability",
    "pipeline_risk",
    "plan",
    "report",
    "robustness",
    "roll_up",
    "score_layer",
    "storm_risk",
    "stroke_probability",
    "vault_risk",
]


@unpassed_as_none
def vault_risk(
    vaults: LayerSource,
    *,
    streets: LayerSource | None = None,
    sidewalks: LayerSource | None = None,
    people: FilePath | None = None,
    events: LayerSource | None = None,
    places: LayerSource | None = None,
    counts: LayerSource | None = None,
    osm: FilePath | None = None,
    prices: str | Iterable[object] | None = None,
    edition: int | None = None,
    arc_model: Literal["ieee2002", "ieee2018", "lee"] | None = "ieee2002",
    crowd: Literal["queue", "free"] | None = "free",
    street_rule: Literal["nearest", "road"] | None = "road",
    reach_m: float | None = 30,
    ped_level: float | None = 30,
    people_per: Literal["cell", "km2", "ha"] | None = "cell",
    people_km2: float | None = 10000,
    start: str | int | dt.date | None = None,
    end: str | int | dt.date | None = None,
    years: float | None = None,
    event_m: float | None = 25,
    date_order: Literal["auto", "dmy", "mdy"] | None = "auto",
    preset: Literal["bdgd"] | None = None,
    settings: FilePath | None = None,
    join: LayerSource | None = None,
    join_on: str | None = None,
    encoding: str | None = None,
    decimal: Literal["auto", "point", "comma"] | None = "auto",
    strict: bool | None = False,
    unknown: str | Iterable[object] | None = None,
    map: Mapping[str, str] | None = None,
    set: Mapping[str, object] | None = None,
    crs: object | None = None,
    output: FilePath | None = None,
    overwrite: bool | None = False,
    language: Literal["en", "pt_BR"] | None = None,
) -> Result:
    """Vault risk.

    Rank underground vaults by the expected loss from an arc that throws the cover: injuries, money, outage and traffic
    (Garcez 2013). Points and an OpenStreetMap extract are enough to start with; what you do not give is assumed, and
    counted. This is a ranking, not an arc-flash study for choosing protective equipment.

    Parameters
    ----------
    vaults : LayerSource
        Points, polygons or a table, one row a vault.
    streets : LayerSource, optional
        Centrelines. OpenStreetMap tags are understood as they are.
    sidewalks : LayerSource, optional
        Where people walk. Without it, a straight street is assumed.
    people : FilePath, optional
        Population. Without places, it scales each street's pedestrians.
    events : LayerSource, optional
        One row an incident: points, or rows with a vault's id. They give each vault its p_event.
    places : LayerSource, optional
        Points or polygons. They tell how many people walk past each vault.
    counts : LayerSource, optional
        Points where walkers were counted. They set the level of every flow that comes from the places.
    osm : FilePath, optional
        A file .osm.pbf or .osm that covers the vaults. It gives the streets and the places.
    prices : str | Iterable[object], optional
        In the money of your data, as: injury=PRICE; customer_h=PRICE; vehicle_h=PRICE; currency=NAME. They set the
        default curves and money_yr. Without them, British prices in pounds.
    edition : int, optional
        1 gives the numbers of the first release. Without it: that of an earlier result that is given, or else 2.
    arc_model : Literal["ieee2002", "ieee2018", "lee"], default "ieee2002"
        IEEE 1584-2002, IEEE 1584-2018, or Lee's theory. Above 15 kV it is always Lee's.
    crowd : Literal["queue", "free"], default "free"
        People in a zone form an M/M/s queue, or flow freely (Poisson).
    street_rule : Literal["nearest", "road"], default "road"
        The nearest of any kind; or the road that a zone can reach, even where a footway is nearer.
    reach_m : float, default 30
        A vault takes its context from the nearest centreline within this distance.
    ped_level : float, default 30
        The factor of the formula for places. It was 20 to 38 in four cities. Counts take its place.
    people_per : Literal["cell", "km2", "ha"], default "cell"
        Whether the raster holds people a cell, a square kilometre or a hectare.
    people_km2 : float, default 10000
        The density at which a street has its class's pedestrian flow.
    start : str | int | dt.date, optional
        Without it, the start of the first event's month.
    end : str | int | dt.date, optional
        Without it, the end of the last event's month.
    years : float, optional
        In place of a start, as for undated events.
    event_m : float, default 25
        How far it may lie from its asset.
    date_order : Literal["auto", "dmy", "mdy"], default "auto"
        Settles a date such as 03/04/2020. With auto, the other dates in the column settle it.
    preset : Literal["bdgd"], optional
        Settings for a known kind of file, which your own overrule. bdgd is the geodatabase that Brazil's distributors
        file with ANEEL: give the whole file, or in QGIS any layer of it.
    settings : FilePath, optional
        A TOML file of options, values, mappings, weights and curves.
    join : LayerSource, optional
        A spreadsheet whose columns are added to the assets by id.
    join_on : str, optional
        The id column of the layer and of the joined table: COLUMN, or LAYER_COLUMN=TABLE_COLUMN where they differ.
    encoding : str, optional
        For text files that declare none, such as cp1250.
    decimal : Literal["auto", "point", "comma"], default "auto"
        Settles a number such as 1,234. With auto, the other numbers in the file settle it.
    strict : bool, default False
        Fail rather than leave a row unscored.
    unknown : str | Iterable[object], optional
        FIELD=VALUE, as in: p_event=0; revenue=0. Cells with that value count as empty.
    map : Mapping[str, str], optional
        The column that feeds each field, as in {"cover_m": "DIAM mm"}. Write LAYER.FIELD for a layer other than the
        first.
    set : Mapping[str, object], optional
        Give a field one value in every row that gets none from a column or from another layer.
    crs : object, optional
        The CRS of any input that declares none; or a dict by layer, which overrules.
    output : FilePath, optional
        The file to write: .gpkg, .shp, .zip, .geojson, .csv, .xlsx, .parquet; .tif for a raster; .toml or .json for a
        model.
    overwrite : bool, default False
        Replace an earlier output.
    language : Literal["en", "pt_BR"], optional
        Of messages, reasons and reports: en, or pt_BR. Names of columns never change.

    Returns
    -------
    Result
        The layers by name: vaults, zones, events, inputs, street_map, hotspots, to_ask.

    Raises
    ------
    InputError
        The input or the call is wrong.
    """
    return run_tool("vault-risk", locals())


@unpassed_as_none
def corridors(
    lines: LayerSource,
    *,
    cuts: LayerSource | None = None,
    width_model: Literal["leite", "eriksson"] | None = "leite",
    sector_km: float | None = None,
    settings: FilePath | None = None,
    join: LayerSource | None = None,
    join_on: str | None = None,
    encoding: str | None = None,
    decimal: Literal["auto", "point", "comma"] | None = "auto",
    strict: bool | None = False,
    unknown: str | Iterable[object] | None = None,
    map: Mapping[str, str] | None = None,
    set: Mapping[str, object] | None = None,
    crs: object | None = None,
    output: FilePath | None = None,
    overwrite: bool | None = False,
    language: Literal["en", "pt_BR"] | None = None,
) -> Result:
    """Corridors and sectors.

    Draw the ground within which a stroke counts as striking each line, in true metres, and share it among the line's
    sectors with no gap and no overlap (Leite et al. 2009).

    Parameters
    ----------
    lines : LayerSource
        Transmission lines. A polygon, such as a substation, is taken as it is.
    cuts : LayerSource, optional
        Points at which to cut the lines into sectors.
    width_model : Literal["leite", "eriksson"], default "leite"
        For a line without buffer_m: from the heights of tower and cloud, or 14 * tower_m^0.6.
    sector_km : float, optional
        Cut each line at every multiple of this.
    settings : FilePath, optional
        A TOML file of options, values, mappings, weights and curves.
    join : LayerSource, optional
        A spreadsheet whose columns are added to the assets by id.
    join_on : str, optional
        The id column of the layer and of the joined table: COLUMN, or LAYER_COLUMN=TABLE_COLUMN where they differ.
    encoding : str, optional
        For text files that declare none, such as cp1250.
    decimal : Literal["auto", "point", "comma"], default "auto"
        Settles a number such as 1,234. With auto, the other numbers in the file settle it.
    strict : bool, default False
        Fail rather than leave a row unscored.
    unknown : str | Iterable[object], optional
        FIELD=VALUE, as in: p_event=0; revenue=0. Cells with that value count as empty.
    map : Mapping[str, str], optional
        The column that feeds each field, as in {"cover_m": "DIAM mm"}. Write LAYER.FIELD for a layer other than the
        first.
    set : Mapping[str, object], optional
        Give a field one value in every row that gets none from a column or from another layer.
    crs : object, optional
        The CRS of any input that declares none; or a dict by layer, which overrules.
    output : FilePath, optional
        The file to write: .gpkg, .shp, .zip, .geojson, .csv, .xlsx, .parquet; .tif for a raster; .toml or .json for a
        model.
    overwrite : bool, default False
        Replace an earlier output.
    language : Literal["en", "pt_BR"], optional
        Of messages, reasons and reports: en, or pt_BR. Names of columns never change.

    Returns
    -------
    Result
        The layers by name: corridors, sectors, inputs.

    Raises
    ------
    InputError
        The input or the call is wrong.
    """
    return run_tool("corridors", locals())


@unpassed_as_none
def stroke_probability(
    strokes: LayerSource,
    *,
    lines: LayerSource | None = None,
    width_model: Literal["leite", "eriksson"] | None = "leite",
    min_pd: float | None = 0.001,
    confidence: float | None = 0.5,
    min_ka: float | None = 10,
    stroke_timezone: str | None = None,
    date_order: Literal["auto", "dmy", "mdy"] | None = "auto",
    workers: float | None = 1,
    cluster: str | None = None,
    in_parts: bool | None = False,
    settings: FilePath | None = None,
    join: LayerSource | None = None,
    join_on: str | None = None,
    encoding: str | None = None,
    decimal: Literal["auto", "point", "comma"] | None = "auto",
    strict: bool | None = False,
    unknown: str | Iterable[object] | None = None,
    map: Mapping[str, str] | None = None,
    set: Mapping[str, object] | None = None,
    crs: object | None = None,
    output: FilePath | None = None,
    overwrite: bool | None = False,
    language: Literal["en", "pt_BR"] | None = None,
) -> Result:
    """Probability of a strike.

    For each stroke and line, the exact probability that the stroke fell in the line's corridor: the integral of its
    error ellipse. Polygons such as substations work too.

    Parameters
    ----------
    strokes : LayerSource
        A layer or table; or UALF, NLDN, Vaisala, Earth Networks or Meteocat files, also gzipped or as a folder.
    lines : LayerSource, optional
        Transmission lines. A polygon, such as a substation, is taken as it is.
    width_model : Literal["leite", "eriksson"], default "leite"
        For a line without buffer_m: from the heights of tower and cloud, or 14 * tower_m^0.6.
    min_pd : float, default 0.001
        Less likely pairs are left out.
    confidence : float, default 0.5
        As the detection network defines it.
    min_ka : float, default 10
        Weaker strokes are left out.
    stroke_timezone : str, optional
        For stroke times that state none. Without it they are taken as UTC, with a warning.
    date_order : Literal["auto", "dmy", "mdy"], default "auto"
        Settles a date such as 03/04/2020. With auto, the other dates in the column settle it.
    workers : float, default 1
        It does not change the result.
    cluster : str, optional
        Its address, as in tcp://HOST:8786. The heavy work then goes to its workers, with the same result.
    in_parts : bool, default False
        For a very long record and an output that ends in .parquet: each layer is a folder of Parquet files, which the
        workers write themselves.
    settings : FilePath, optional
        A TOML file of options, values, mappings, weights and curves.
    join : LayerSource, optional
        A spreadsheet whose columns are added to the assets by id.
    join_on : str, optional
        The id column of the layer and of the joined table: COLUMN, or LAYER_COLUMN=TABLE_COLUMN where they differ.
    encoding : str, optional
        For text files that declare none, such as cp1250.
    decimal : Literal["auto", "point", "comma"], default "auto"
        Settles a number such as 1,234. With auto, the other numbers in the file settle it.
    strict : bool, default False
        Fail rather than leave a row unscored.
    unknown : str | Iterable[object], optional
        FIELD=VALUE, as in: p_event=0; revenue=0. Cells with that value count as empty.
    map : Mapping[str, str], optional
        The column that feeds each field, as in {"cover_m": "DIAM mm"}. Write LAYER.FIELD for a layer other than the
        first.
    set : Mapping[str, object], optional
        Give a field one value in every row that gets none from a column or from another layer.
    crs : object, optional
        The CRS of any input that declares none; or a dict by layer, which overrules.
    output : FilePath, optional
        The file to write: .gpkg, .shp, .zip, .geojson, .csv, .xlsx, .parquet; .tif for a raster; .toml or .json for a
        model.
    overwrite : bool, default False
        Replace an earlier output.
    language : Literal["en", "pt_BR"], optional
        Of messages, reasons and reports: en, or pt_BR. Names of columns never change.

    Returns
    -------
    Result
        The layers by name: hits, ellipses, inputs.

    Raises
    ------
    InputError
        The input or the call is wrong.
    """
    return run_tool("stroke-probability", locals())


@unpassed_as_none
def lightning_risk(
    strokes: LayerSource,
    *,
    lines: LayerSource | None = None,
    outages: LayerSource | None = None,
    cuts: LayerSource | None = None,
    width_model: Literal["leite", "eriksson"] | None = "leite",
    sector_km: float | None = None,
    timezone: str | None = None,
    start: str | dt.date | None = None,
    end: str | dt.date | None = None,
    log_start: str | dt.date | None = None,
    log_end: str | dt.date | None = None,
    window_s: float | None = 900,
    clock_s: float | None = None,
    place_by: Literal["sum", "culprit"] | None = "culprit",
    edition: int | None = None,
    min_pd: float | None = 0.001,
    confidence: float | None = 0.5,
    min_ka: float | None = 10,
    stroke_timezone: str | None = None,
    date_order: Literal["auto", "dmy", "mdy"] | None = "auto",
    workers: float | None = 1,
    cluster: str | None = None,
    settings: FilePath | None = None,
    join: LayerSource | None = None,
    join_on: str | None = None,
    encoding: str | None = None,
    decimal: Literal["auto", "point", "comma"] | None = "auto",
    strict: bool | None = False,
    unknown: str | Iterable[object] | None = None,
    map: Mapping[str, str] | None = None,
    set: Mapping[str, object] | None = None,
    crs: object | None = None,
    output: FilePath | None = None,
    overwrite: bool | None = False,
    language: Literal["en", "pt_BR"] | None = None,
) -> Result:
    """Lightning risk.

    Rank lines and sectors by lightning failures a year, and tell which outages were lightning and which stroke did it
    (Leite et al. 2009). Without an outage log it ranks by strikes a year.

    Parameters
    ----------
    strokes : LayerSource
        A layer or table; or UALF, NLDN, Vaisala, Earth Networks or Meteocat files, also gzipped or as a folder.
    lines : LayerSource, optional
        Transmission lines. A polygon, such as a substation, is taken as it is.
    outages : LayerSource, optional
        The outage log.
    cuts : LayerSource, optional
        Points at which to cut the lines into sectors.
    width_model : Literal["leite", "eriksson"], default "leite"
        For a line without buffer_m: from the heights of tower and cloud, or 14 * tower_m^0.6.
    sector_km : float, optional
        Cut each line at every multiple of this.
    timezone : str, optional
        For outages, --start and the like, where they state none: America/Sao_Paulo, or UTC-3.
    start : str | dt.date, optional
        Strokes before it are left out. Without it, the start of the first stroke's day.
    end : str | dt.date, optional
        Strokes after it are left out; a date alone counts whole. Without it, the end of the last stroke's day.
    log_start : str | dt.date, optional
        Without it, the start of the first outage's month.
    log_end : str | dt.date, optional
        Without it, the end of the last outage's month.
    window_s : float, default 900
        A stroke this near in time is a candidate.
    clock_s : float, optional
        One standard deviation, for weighing candidates. Without it, a third of the window.
    place_by : Literal["sum", "culprit"], default "culprit"
        Where the log does not tell: the largest sum of pd, as in the paper; or with each candidate weighed by its time
        too, which is right more often.
    edition : int, optional
        1 gives the numbers of the first release. Without it, the newest.
    min_pd : float, default 0.001
        Less likely pairs are left out.
    confidence : float, default 0.5
        As the detection network defines it.
    min_ka : float, default 10
        Weaker strokes are left out.
    stroke_timezone : str, optional
        For stroke times that state none. Without it they are taken as UTC, with a warning.
    date_order : Literal["auto", "dmy", "mdy"], default "auto"
        Settles a date such as 03/04/2020. With auto, the other dates in the column settle it.
    workers : float, default 1
        It does not change the result.
    cluster : str, optional
        Its address, as in tcp://HOST:8786. The heavy work then goes to its workers, with the same result.
    settings : FilePath, optional
        A TOML file of options, values, mappings, weights and curves.
    join : LayerSource, optional
        A spreadsheet whose columns are added to the assets by id.
    join_on : str, optional
        The id column of the layer and of the joined table: COLUMN, or LAYER_COLUMN=TABLE_COLUMN where they differ.
    encoding : str, optional
        For text files that declare none, such as cp1250.
    decimal : Literal["auto", "point", "comma"], default "auto"
        Settles a number such as 1,234. With auto, the other numbers in the file settle it.
    strict : bool, default False
        Fail rather than leave a row unscored.
    unknown : str | Iterable[object], optional
        FIELD=VALUE, as in: p_event=0; revenue=0. Cells with that value count as empty.
    map : Mapping[str, str], optional
        The column that feeds each field, as in {"cover_m": "DIAM mm"}. Write LAYER.FIELD for a layer other than the
        first.
    set : Mapping[str, object], optional
        Give a field one value in every row that gets none from a column or from another layer.
    crs : object, optional
        The CRS of any input that declares none; or a dict by layer, which overrules.
    output : FilePath, optional
        The file to write: .gpkg, .shp, .zip, .geojson, .csv, .xlsx, .parquet; .tif for a raster; .toml or .json for a
        model.
    overwrite : bool, default False
        Replace an earlier output.
    language : Literal["en", "pt_BR"], optional
        Of messages, reasons and reports: en, or pt_BR. Names of columns never change.

    Returns
    -------
    Result
        The layers by name: lines, sectors, outages, candidates, months, statistics, ellipses, inputs.

    Raises
    ------
    InputError
        The input or the call is wrong.
    """
    return run_tool("lightning-risk", locals())


@unpassed_as_none
def storm_risk(
    strokes: LayerSource,
    *,
    lines: LayerSource | None = None,
    cuts: LayerSource | None = None,
    start: str | dt.date | None = None,
    end: str | dt.date | None = None,
    timezone: str | None = None,
    width_model: Literal["leite", "eriksson"] | None = "leite",
    sector_km: float | None = None,
    min_pd: float | None = 0.001,
    confidence: float | None = 0.5,
    min_ka: float | None = 10,
    stroke_timezone: str | None = None,
    date_order: Literal["auto", "dmy", "mdy"] | None = "auto",
    workers: float | None = 1,
    cluster: str | None = None,
    settings: FilePath | None = None,
    join: LayerSource | None = None,
    join_on: str | None = None,
    encoding: str | None = None,
    decimal: Literal["auto", "point", "comma"] | None = "auto",
    strict: bool | None = False,
    unknown: str | Iterable[object] | None = None,
    map: Mapping[str, str] | None = None,
    set: Mapping[str, object] | None = None,
    crs: object | None = None,
    output: FilePath | None = None,
    overwrite: bool | None = False,
    language: Literal["en", "pt_BR"] | None = None,
) -> Result:
    """Storm risk.

    The chance that one storm struck each line and made it fail, and in which sector and by what current.

    Parameters
    ----------
    strokes : LayerSource
        A layer or table; or UALF, NLDN, Vaisala, Earth Networks or Meteocat files, also gzipped or as a folder.
    lines : LayerSource, optional
        Transmission lines. A polygon, such as a substation, is taken as it is.
    cuts : LayerSource, optional
        Points at which to cut the lines into sectors.
    start : str | dt.date, optional
        Such as 2020-01-15T18:00Z.
    end : str | dt.date, optional
        A date alone counts whole.
    timezone : str, optional
        For outages, --start and the like, where they state none: America/Sao_Paulo, or UTC-3.
    width_model : Literal["leite", "eriksson"], default "leite"
        For a line without buffer_m: from the heights of tower and cloud, or 14 * tower_m^0.6.
    sector_km : float, optional
        Cut each line at every multiple of this.
    min_pd : float, default 0.001
        Less likely pairs are left out.
    confidence : float, default 0.5
        As the detection network defines it.
    min_ka : float, default 10
        Weaker strokes are left out.
    stroke_timezone : str, optional
        For stroke times that state none. Without it they are taken as UTC, with a warning.
    date_order : Literal["auto", "dmy", "mdy"], default "auto"
        Settles a date such as 03/04/2020. With auto, the other dates in the column settle it.
    workers : float, default 1
        It does not change the result.
    cluster : str, optional
        Its address, as in tcp://HOST:8786. The heavy work then goes to its workers, with the same result.
    settings : FilePath, optional
        A TOML file of options, values, mappings, weights and curves.
    join : LayerSource, optional
        A spreadsheet whose columns are added to the assets by id.
    join_on : str, optional
        The id column of the layer and of the joined table: COLUMN, or LAYER_COLUMN=TABLE_COLUMN where they differ.
    encoding : str, optional
        For text files that declare none, such as cp1250.
    decimal : Literal["auto", "point", "comma"], default "auto"
        Settles a number such as 1,234. With auto, the other numbers in the file settle it.
    strict : bool, default False
        Fail rather than leave a row unscored.
    unknown : str | Iterable[object], optional
        FIELD=VALUE, as in: p_event=0; revenue=0. Cells with that value count as empty.
    map : Mapping[str, str], optional
        The column that feeds each field, as in {"cover_m": "DIAM mm"}. Write LAYER.FIELD for a layer other than the
        first.
    set : Mapping[str, object], optional
        Give a field one value in every row that gets none from a column or from another layer.
    crs : object, optional
        The CRS of any input that declares none; or a dict by layer, which overrules.
    output : FilePath, optional
        The file to write: .gpkg, .shp, .zip, .geojson, .csv, .xlsx, .parquet; .tif for a raster; .toml or .json for a
        model.
    overwrite : bool, default False
        Replace an earlier output.
    language : Literal["en", "pt_BR"], optional
        Of messages, reasons and reports: en, or pt_BR. Names of columns never change.

    Returns
    -------
    Result
        The layers by name: lines, sectors, currents, inputs.

    Raises
    ------
    InputError
        The input or the call is wrong.
    """
    return run_tool("storm-risk", locals())


@unpassed_as_none
def flash_density(
    strokes: LayerSource,
    *,
    cell_m: float | None = 2000,
    start: str | dt.date | None = None,
    end: str | dt.date | None = None,
    timezone: str | None = None,
    confidence: float | None = 0.5,
    min_ka: float | None = 10,
    stroke_timezone: str | None = None,
    date_order: Literal["auto", "dmy", "mdy"] | None = "auto",
    workers: float | None = 1,
    cluster: str | None = None,
    settings: FilePath | None = None,
    encoding: str | None = None,
    decimal: Literal["auto", "point", "comma"] | None = "auto",
    strict: bool | None = False,
    map: Mapping[str, str] | None = None,
    set: Mapping[str, object] | None = None,
    crs: object | None = None,
    output: FilePath | None = None,
    overwrite: bool | None = False,
    language: Literal["en", "pt_BR"] | None = None,
) -> Result:
    """Flash density.

    Group ground strokes into flashes, spread each over a grid by its error ellipse, and write flashes per km2 a year.

    Parameters
    ----------
    strokes : LayerSource
        A layer or table; or UALF, NLDN, Vaisala, Earth Networks or Meteocat files, also gzipped or as a folder.
    cell_m : float, default 2000
        In true metres.
    start : str | dt.date, optional
        Strokes before it are left out. Without it, the start of the first stroke's day.
    end : str | dt.date, optional
        Strokes after it are left out; a date alone counts whole. Without it, the end of the last stroke's day.
    timezone : str, optional
        For outages, --start and the like, where they state none: America/Sao_Paulo, or UTC-3.
    confidence : float, default 0.5
        As the detection network defines it.
    min_ka : float, default 10
        Weaker strokes are left out.
    stroke_timezone : str, optional
        For stroke times that state none. Without it they are taken as UTC, with a warning.
    date_order : Literal["auto", "dmy", "mdy"], default "auto"
        Settles a date such as 03/04/2020. With auto, the other dates in the column settle it.
    workers : float, default 1
        It does not change the result.
    cluster : str, optional
        Its address, as in tcp://HOST:8786. The heavy work then goes to its workers, with the same result.
    settings : FilePath, optional
        A TOML file of options, values, mappings, weights and curves.
    encoding : str, optional
        For text files that declare none, such as cp1250.
    decimal : Literal["auto", "point", "comma"], default "auto"
        Settles a number such as 1,234. With auto, the other numbers in the file settle it.
    strict : bool, default False
        Fail rather than leave a row unscored.
    map : Mapping[str, str], optional
        The column that feeds each field, as in {"cover_m": "DIAM mm"}. Write LAYER.FIELD for a layer other than the
        first.
    set : Mapping[str, object], optional
        Give a field one value in every row that gets none from a column or from another layer.
    crs : object, optional
        The CRS of any input that declares none; or a dict by layer, which overrules.
    output : FilePath, optional
        The file to write: .gpkg, .shp, .zip, .geojson, .csv, .xlsx, .parquet; .tif for a raster; .toml or .json for a
        model.
    overwrite : bool, default False
        Replace an earlier output.
    language : Literal["en", "pt_BR"], optional
        Of messages, reasons and reports: en, or pt_BR. Names of columns never change.

    Returns
    -------
    Result
        The layers by name: density.

    Raises
    ------
    InputError
        The input or the call is wrong.
    """
    return run_tool("flash-density", locals())


@unpassed_as_none
def cable_risk(
    cables: LayerSource,
    *,
    joints: LayerSource | None = None,
    stations: LayerSource | None = None,
    soil: LayerSource | None = None,
    traffic: LayerSource | None = None,
    people: LayerSource | None = None,
    model: Literal["edp", "cnaim"] | FilePath | dict[str, Any] | None = "edp",
    as_of: str | int | dt.date | None = None,
    chain: Literal["joints", "ends", "none"] | None = "joints",
    fit: Literal["poisson", "regression"] | None = "poisson",
    forecast_y: float | None = 10,
    preset: Literal["bdgd"] | None = None,
    edition: int | None = None,
    snap_m: float | None = 2,
    people_per: Literal["cell", "km2", "ha"] | None = "cell",
    date_order: Literal["auto", "dmy", "mdy"] | None = "auto",
    settings: FilePath | None = None,
    join: LayerSource | None = None,
    join_on: str | None = None,
    encoding: str | None = None,
    decimal: Literal["auto", "point", "comma"] | None = "auto",
    strict: bool | None = False,
    unknown: str | Iterable[object] | None = None,
    map: Mapping[str, str] | None = None,
    set: Mapping[str, object] | None = None,
    crs: object | None = None,
    output: FilePath | None = None,
    overwrite: bool | None = False,
    language: Literal["en", "pt_BR"] | None = None,
) -> Result:
    """Cable risk.

    Give each circuit of underground cable a health index, a failure index, a priority and a place in the risk matrix.
    The published model explains little (R2 = 0.14): fit your own with cable-fit if you have a failure log.

    Parameters
    ----------
    cables : LayerSource
        Lines, or a table with length_km.
    joints : LayerSource, optional
        Each counts for its cable, and chains the segments that end at it.
    stations : LayerSource, optional
        Where a circuit ends, though another segment goes on: points, or rows with a node.
    soil : LayerSource, optional
        A raster, or polygons with soil_pct.
    traffic : LayerSource, optional
        A raster, or polygons with veh_km2.
    people : LayerSource, optional
        A raster, or polygons with pop_km2.
    model : Literal["edp", "cnaim"] | FilePath | dict[str, Any], default "edp"
        The published one, Ofgem's, or one from cable-fit.
    as_of : str | int | dt.date, optional
        A year or a date. Without it, today.
    chain : Literal["joints", "ends", "none"], default "joints"
        By the field circuit, by nodes and at joint points; also wherever just two ends meet; or not at all.
    fit : Literal["poisson", "regression"], default "poisson"
        Which to use.
    forecast_y : float, default 10
        For CNAIM.
    preset : Literal["bdgd"], optional
        Settings for a known kind of file, which your own overrule. bdgd is the geodatabase that Brazil's distributors
        file with ANEEL: give the whole file, or in QGIS any layer of it.
    edition : int, optional
        1 gives the numbers of the first release: no nodes, and no field laying.
    snap_m : float, default 2
        How far a joint or a station may lie from its cable.
    people_per : Literal["cell", "km2", "ha"], default "cell"
        Whether the raster holds people a cell, a square kilometre or a hectare.
    date_order : Literal["auto", "dmy", "mdy"], default "auto"
        Settles a date such as 03/04/2020. With auto, the other dates in the column settle it.
    settings : FilePath, optional
        A TOML file of options, values, mappings, weights and curves.
    join : LayerSource, optional
        A spreadsheet whose columns are added to the assets by id.
    join_on : str, optional
        The id column of the layer and of the joined table: COLUMN, or LAYER_COLUMN=TABLE_COLUMN where they differ.
    encoding : str, optional
        For text files that declare none, such as cp1250.
    decimal : Literal["auto", "point", "comma"], default "auto"
        Settles a number such as 1,234. With auto, the other numbers in the file settle it.
    strict : bool, default False
        Fail rather than leave a row unscored.
    unknown : str | Iterable[object], optional
        FIELD=VALUE, as in: p_event=0; revenue=0. Cells with that value count as empty.
    map : Mapping[str, str], optional
        The column that feeds each field, as in {"cover_m": "DIAM mm"}. Write LAYER.FIELD for a layer other than the
        first.
    set : Mapping[str, object], optional
        Give a field one value in every row that gets none from a column or from another layer.
    crs : object, optional
        The CRS of any input that declares none; or a dict by layer, which overrules.
    output : FilePath, optional
        The file to write: .gpkg, .shp, .zip, .geojson, .csv, .xlsx, .parquet; .tif for a raster; .toml or .json for a
        model.
    overwrite : bool, default False
        Replace an earlier output.
    language : Literal["en", "pt_BR"], optional
        Of messages, reasons and reports: en, or pt_BR. Names of columns never change.

    Returns
    -------
    Result
        The layers by name: cables, circuits, matrix, forecast, inputs.

    Raises
    ------
    InputError
        The input or the call is wrong.
    """
    return run_tool("cable-risk", locals())


@unpassed_as_none
def cable_fit(
    cables: LayerSource,
    *,
    failures: LayerSource | None = None,
    joints: LayerSource | None = None,
    soil: LayerSource | None = None,
    traffic: LayerSource | None = None,
    people: LayerSource | None = None,
    start: str | int | dt.date | None = None,
    end: str | int | dt.date | None = None,
    years: float | None = None,
    as_of: str | int | dt.date | None = None,
    reach_m: float | None = 25,
    leave_out: str | None = "dig, excavat, third, external, install, workmanship, manufactur, escava, terceiro, externa, montagem, instala, fabrico",
    snap_m: float | None = 2,
    people_per: Literal["cell", "km2", "ha"] | None = "cell",
    date_order: Literal["auto", "dmy", "mdy"] | None = "auto",
    settings: FilePath | None = None,
    join: LayerSource | None = None,
    join_on: str | None = None,
    encoding: str | None = None,
    decimal: Literal["auto", "point", "comma"] | None = "auto",
    strict: bool | None = False,
    unknown: str | Iterable[object] | None = None,
    map: Mapping[str, str] | None = None,
    set: Mapping[str, object] | None = None,
    crs: object | None = None,
    output: FilePath | None = None,
    overwrite: bool | None = False,
    language: Literal["en", "pt_BR"] | None = None,
) -> Result:
    """Fit a cable model.

    Learn failure rates from your own log, and tell whether they predict any better than length alone.

    Parameters
    ----------
    cables : LayerSource
        Lines, or a table with length_km.
    failures : LayerSource, optional
        Points, or rows with a cable's id.
    joints : LayerSource, optional
        Each counts for its cable, and chains the segments that end at it.
    soil : LayerSource, optional
        A raster, or polygons with soil_pct.
    traffic : LayerSource, optional
        A raster, or polygons with veh_km2.
    people : LayerSource, optional
        A raster, or polygons with pop_km2.
    start : str | int | dt.date, optional
        Without it, the start of the first failure's month.
    end : str | int | dt.date, optional
        Without it, the end of the last failure's month.
    years : float, optional
        In place of a start, as where failures have no dates.
    as_of : str | int | dt.date, optional
        When age_y was true. Without it, the end of the log.
    reach_m : float, default 25
        How far a point may lie from its cable.
    leave_out : str, default "dig, excavat, third, external, install, workmanship, manufactur, escava, terceiro, externa, montagem, instala, fabrico"
        A cause with a word that begins as one of these; or none.
    snap_m : float, default 2
        How far a joint or a station may lie from its cable.
    people_per : Literal["cell", "km2", "ha"], default "cell"
        Whether the raster holds people a cell, a square kilometre or a hectare.
    date_order : Literal["auto", "dmy", "mdy"], default "auto"
        Settles a date such as 03/04/2020. With auto, the other dates in the column settle it.
    settings : FilePath, optional
        A TOML file of options, values, mappings, weights and curves.
    join : LayerSource, optional
        A spreadsheet whose columns are added to the assets by id.
    join_on : str, optional
        The id column of the layer and of the joined table: COLUMN, or LAYER_COLUMN=TABLE_COLUMN where they differ.
    encoding : str, optional
        For text files that declare none, such as cp1250.
    decimal : Literal["auto", "point", "comma"], default "auto"
        Settles a number such as 1,234. With auto, the other numbers in the file settle it.
    strict : bool, default False
        Fail rather than leave a row unscored.
    unknown : str | Iterable[object], optional
        FIELD=VALUE, as in: p_event=0; revenue=0. Cells with that value count as empty.
    map : Mapping[str, str], optional
        The column that feeds each field, as in {"cover_m": "DIAM mm"}. Write LAYER.FIELD for a layer other than the
        first.
    set : Mapping[str, object], optional
        Give a field one value in every row that gets none from a column or from another layer.
    crs : object, optional
        The CRS of any input that declares none; or a dict by layer, which overrules.
    output : FilePath, optional
        The file to write: .gpkg, .shp, .zip, .geojson, .csv, .xlsx, .parquet; .tif for a raster; .toml or .json for a
        model.
    overwrite : bool, default False
        Replace an earlier output.
    language : Literal["en", "pt_BR"], optional
        Of messages, reasons and reports: en, or pt_BR. Names of columns never change.

    Returns
    -------
    Result
        The layers by name: model, terms, skill, correlations, failures, inputs.

    Raises
    ------
    InputError
        The input or the call is wrong.
    """
    return run_tool("cable-fit", locals())


@unpassed_as_none
def pipeline_risk(
    sections: LayerSource,
    *,
    scenarios: LayerSource | None = None,
    people: FilePath | None = None,
    cover: FilePath | None = None,
    buildings: LayerSource | None = None,
    section_km: float | None = None,
    scale: Literal["paper", "transmission", "prices"] | None = "prices",
    prices: str | Iterable[object] | None = None,
    edition: int | None = None,
    unignited: Literal["harmless", "burns"] | None = "harmless",
    flux: Literal["auto", "edge", "disc"] | None = "auto",
    vegetated: str | None = "auto",
    by_scenario: bool | None = False,
    people_per: Literal["cell", "km2", "ha"] | None = "cell",
    preferences: LayerSource | None = None,
    settings: FilePath | None = None,
    join: LayerSource | None = None,
    join_on: str | None = None,
    encoding: str | None = None,
    decimal: Literal["auto", "point", "comma"] | None = "auto",
    strict: bool | None = False,
    unknown: str | Iterable[object] | None = None,
    map: Mapping[str, str] | None = None,
    set: Mapping[str, object] | None = None,
    crs: object | None = None,
    output: FilePath | None = None,
    overwrite: bool | None = False,
    language: Literal["en", "pt_BR"] | None = None,
) -> Result:
    """Pipeline risk.

    Rank the sections of a gas pipeline by the expected loss from a puncture or a rupture: injuries, money and burnt
    vegetation (Medeiros 2015). A route with diameter and pressure is enough to start with.

    Parameters
    ----------
    sections : LayerSource
        Lines, a table or a workbook.
    scenarios : LayerSource, optional
        What can happen. Without it, the table outcomes.
    people : FilePath, optional
        Population.
    cover : FilePath, optional
        Classes, such as CORINE's or ESA WorldCover's.
    buildings : LayerSource, optional
        Points or polygons, of those that people use.
    section_km : float, optional
        Cut each line into equal parts no longer than this.
    scale : Literal["paper", "transmission", "prices"], default "prices"
        With prices, money counts as the price of an injury says. In edition 1 or with scenarios the default is paper,
        which suits its 203 mm line; transmission suits its damage on a large line.
    prices : str | Iterable[object], optional
        In the money of your data, as: injury=PRICE; currency=NAME. It sets the default curve for money, and money_yr.
        Without it, a British price in pounds.
    edition : int, optional
        1 gives the numbers of the first release. Without it: that of an earlier result that is given, or else 2.
    unignited : Literal["harmless", "burns"], default "harmless"
        Whether the outcome dispersion has no heat, or that of a fire. In edition 1 or with scenarios the default is
        burns, as in the paper.
    flux : Literal["auto", "edge", "disc"], default "auto"
        At the zone's edge for all, as in the paper; or at each one's distance. auto is edge with a table of scenarios,
        and disc without.
    vegetated : str, default "auto"
        corine, worldcover, or the raster's own values, such as 12-29, 32. auto tells the first two apart.
    by_scenario : bool, default False
        As the table outcomes.
    people_per : Literal["cell", "km2", "ha"], default "cell"
        Whether the raster holds people a cell, a square kilometre or a hectare.
    preferences : LayerSource, optional
        A row for each dimension, with its weight and curve.
    settings : FilePath, optional
        A TOML file of options, values, mappings, weights and curves.
    join : LayerSource, optional
        A spreadsheet whose columns are added to the assets by id.
    join_on : str, optional
        The id column of the layer and of the joined table: COLUMN, or LAYER_COLUMN=TABLE_COLUMN where they differ.
    encoding : str, optional
        For text files that declare none, such as cp1250.
    decimal : Literal["auto", "point", "comma"], default "auto"
        Settles a number such as 1,234. With auto, the other numbers in the file settle it.
    strict : bool, default False
        Fail rather than leave a row unscored.
    unknown : str | Iterable[object], optional
        FIELD=VALUE, as in: p_event=0; revenue=0. Cells with that value count as empty.
    map : Mapping[str, str], optional
        The column that feeds each field, as in {"cover_m": "DIAM mm"}. Write LAYER.FIELD for a layer other than the
        first.
    set : Mapping[str, object], optional
        Give a field one value in every row that gets none from a column or from another layer.
    crs : object, optional
        The CRS of any input that declares none; or a dict by layer, which overrules.
    output : FilePath, optional
        The file to write: .gpkg, .shp, .zip, .geojson, .csv, .xlsx, .parquet; .tif for a raster; .toml or .json for a
        model.
    overwrite : bool, default False
        Replace an earlier output.
    language : Literal["en", "pt_BR"], optional
        Of messages, reasons and reports: en, or pt_BR. Names of columns never change.

    Returns
    -------
    Result
        The layers by name: sections, zones, hca, outcomes, inputs.

    Raises
    ------
    InputError
        The input or the call is wrong.
    """
    return run_tool("pipeline-risk", locals())


@unpassed_as_none
def cascade_risk(
    components: LayerSource,
    *,
    links: LayerSource | None = None,
    breakers: LayerSource | None = None,
    sources: LayerSource | None = None,
    loads: LayerSource | None = None,
    threshold: float | None = 0,
    years: float | None = 1,
    snap_m: float | None = 1,
    top: float | None = 100,
    effort: float | None = 4,
    rank_by: Literal["r_total", "r_root"] | None = "r_total",
    repair_h: float | None = 4,
    prices: str | Iterable[object] | None = None,
    preset: Literal["bdgd"] | None = None,
    edition: int | None = None,
    settings: FilePath | None = None,
    join: LayerSource | None = None,
    join_on: str | None = None,
    encoding: str | None = None,
    decimal: Literal["auto", "point", "comma"] | None = "auto",
    strict: bool | None = False,
    unknown: str | Iterable[object] | None = None,
    map: Mapping[str, str] | None = None,
    set: Mapping[str, object] | None = None,
    crs: object | None = None,
    output: FilePath | None = None,
    overwrite: bool | None = False,
    language: Literal["en", "pt_BR"] | None = None,
) -> Result:
    """Cascade risk.

    Find which parts of a network carry the most risk from a fault that spreads past stuck breakers, and which breaker
    is most worth improving (Cordeiro et al. 2008). Give links as a table, or breakers with their nodes or as points on
    lines. With sources and customers, lost supply counts too.

    Parameters
    ----------
    components : LayerSource
        A layer, a table, or a pandapower network.
    links : LayerSource, optional
        A table of which components are connected.
    breakers : LayerSource, optional
        In place of links: every switch, with its nodes or on its line.
    sources : LayerSource, optional
        Where supply enters: points, or rows with a node or a component.
    loads : LayerSource, optional
        Customers, or transformers with their number. Placed as the sources are.
    threshold : float, default 0
        Count only accidents of at least this risk.
    years : float, default 1
        Over which a rate becomes a probability.
    snap_m : float, default 1
        How far apart ends may be, and a breaker from its line.
    top : float, default 100
        The largest.
    effort : float, default 4
        Millions of steps. More tightens the bound, at 100 MB each.
    rank_by : Literal["r_total", "r_root"], default "r_total"
        r_total, the accidents that reach a sector; or r_root, those that start in it, which suits a radial feeder.
    repair_h : float, default 4
        For which customers are cut off. It is our assumption.
    prices : str | Iterable[object], optional
        In the money of your costs, as: customer_h=PRICE; currency=NAME. Without it, a customer's hour without supply
        costs 27 pounds.
    preset : Literal["bdgd"], optional
        Settings for a known kind of file, which your own overrule. bdgd is the geodatabase that Brazil's distributors
        file with ANEEL: give the whole file, or in QGIS any layer of it.
    edition : int, optional
        1 gives the numbers of the first release: no nodes, and no customers.
    settings : FilePath, optional
        A TOML file of options, values, mappings, weights and curves.
    join : LayerSource, optional
        A spreadsheet whose columns are added to the assets by id.
    join_on : str, optional
        The id column of the layer and of the joined table: COLUMN, or LAYER_COLUMN=TABLE_COLUMN where they differ.
    encoding : str, optional
        For text files that declare none, such as cp1250.
    decimal : Literal["auto", "point", "comma"], default "auto"
        Settles a number such as 1,234. With auto, the other numbers in the file settle it.
    strict : bool, default False
        Fail rather than leave a row unscored.
    unknown : str | Iterable[object], optional
        FIELD=VALUE, as in: p_event=0; revenue=0. Cells with that value count as empty.
    map : Mapping[str, str], optional
        The column that feeds each field, as in {"cover_m": "DIAM mm"}. Write LAYER.FIELD for a layer other than the
        first.
    set : Mapping[str, object], optional
        Give a field one value in every row that gets none from a column or from another layer.
    crs : object, optional
        The CRS of any input that declares none; or a dict by layer, which overrules.
    output : FilePath, optional
        The file to write: .gpkg, .shp, .zip, .geojson, .csv, .xlsx, .parquet; .tif for a raster; .toml or .json for a
        model.
    overwrite : bool, default False
        Replace an earlier output.
    language : Literal["en", "pt_BR"], optional
        Of messages, reasons and reports: en, or pt_BR. Names of columns never change.

    Returns
    -------
    Result
        The layers by name: components, sectors, breakers, accidents, fixes, inputs, loads.

    Raises
    ------
    InputError
        The input or the call is wrong.
    """
    return run_tool("cascade-risk", locals())


@unpassed_as_none
def line_reliability(
    lines: LayerSource,
    *,
    history: LayerSource | None = None,
    months: str | Iterable[object] | None = "1,6,12,24,36,48,60,120",
    fit: Literal["auto", "gamma", "weibull"] | None = "auto",
    settings: FilePath | None = None,
    join: LayerSource | None = None,
    join_on: str | None = None,
    encoding: str | None = None,
    decimal: Literal["auto", "point", "comma"] | None = "auto",
    strict: bool | None = False,
    unknown: str | Iterable[object] | None = None,
    map: Mapping[str, str] | None = None,
    set: Mapping[str, object] | None = None,
    crs: object | None = None,
    output: FilePath | None = None,
    overwrite: bool | None = False,
    language: Literal["en", "pt_BR"] | None = None,
) -> Result:
    """Line reliability.

    Give the chance that each transmission line lasts a given time, by the model of Cordeiro et al. (2008) or by a fit
    to your own history.

    Parameters
    ----------
    lines : LayerSource
        A layer or a table.
    history : LayerSource, optional
        A row for each spell in service.
    months : str | Iterable[object], default "1,6,12,24,36,48,60,120"
        Of 30 days each.
    fit : Literal["auto", "gamma", "weibull"], default "auto"
        With a history. auto is weibull if some lines had not failed yet, and else gamma.
    settings : FilePath, optional
        A TOML file of options, values, mappings, weights and curves.
    join : LayerSource, optional
        A spreadsheet whose columns are added to the assets by id.
    join_on : str, optional
        The id column of the layer and of the joined table: COLUMN, or LAYER_COLUMN=TABLE_COLUMN where they differ.
    encoding : str, optional
        For text files that declare none, such as cp1250.
    decimal : Literal["auto", "point", "comma"], default "auto"
        Settles a number such as 1,234. With auto, the other numbers in the file settle it.
    strict : bool, default False
        Fail rather than leave a row unscored.
    unknown : str | Iterable[object], optional
        FIELD=VALUE, as in: p_event=0; revenue=0. Cells with that value count as empty.
    map : Mapping[str, str], optional
        The column that feeds each field, as in {"cover_m": "DIAM mm"}. Write LAYER.FIELD for a layer other than the
        first.
    set : Mapping[str, object], optional
        Give a field one value in every row that gets none from a column or from another layer.
    crs : object, optional
        The CRS of any input that declares none; or a dict by layer, which overrules.
    output : FilePath, optional
        The file to write: .gpkg, .shp, .zip, .geojson, .csv, .xlsx, .parquet; .tif for a raster; .toml or .json for a
        model.
    overwrite : bool, default False
        Replace an earlier output.
    language : Literal["en", "pt_BR"], optional
        Of messages, reasons and reports: en, or pt_BR. Names of columns never change.

    Returns
    -------
    Result
        The layers by name: lines, curves, terms, fits, residuals, inputs.

    Raises
    ------
    InputError
        The input or the call is wrong.
    """
    return run_tool("line-reliability", locals())


@unpassed_as_none
def score_layer(
    assets: LayerSource,
    *,
    criteria: str | Iterable[object] | None = None,
    preferences: LayerSource | None = None,
    settings: FilePath | None = None,
    join: LayerSource | None = None,
    join_on: str | None = None,
    encoding: str | None = None,
    decimal: Literal["auto", "point", "comma"] | None = "auto",
    strict: bool | None = False,
    unknown: str | Iterable[object] | None = None,
    map: Mapping[str, str] | None = None,
    set: Mapping[str, object] | None = None,
    crs: object | None = None,
    output: FilePath | None = None,
    overwrite: bool | None = False,
    language: Literal["en", "pt_BR"] | None = None,
) -> Result:
    """Score any layer.

    Rank any layer by columns that you pick, each with a utility curve and a weight.

    Parameters
    ----------
    assets : LayerSource
        A layer or a table.
    criteria : str | Iterable[object], optional
        Each with its curve and weight, as in: age worst=60 weight=0.7; customers half=500. For a column in which more
        is better: installed best=2025 worst=1960. Or give weights and curves in the settings.
    preferences : LayerSource, optional
        A row for each dimension, with its weight and curve.
    settings : FilePath, optional
        A TOML file of options, values, mappings, weights and curves.
    join : LayerSource, optional
        A spreadsheet whose columns are added to the assets by id.
    join_on : str, optional
        The id column of the layer and of the joined table: COLUMN, or LAYER_COLUMN=TABLE_COLUMN where they differ.
    encoding : str, optional
        For text files that declare none, such as cp1250.
    decimal : Literal["auto", "point", "comma"], default "auto"
        Settles a number such as 1,234. With auto, the other numbers in the file settle it.
    strict : bool, default False
        Fail rather than leave a row unscored.
    unknown : str | Iterable[object], optional
        FIELD=VALUE, as in: p_event=0; revenue=0. Cells with that value count as empty.
    map : Mapping[str, str], optional
        The column that feeds each field, as in {"cover_m": "DIAM mm"}. Write LAYER.FIELD for a layer other than the
        first.
    set : Mapping[str, object], optional
        Give a field one value in every row that gets none from a column or from another layer.
    crs : object, optional
        The CRS of any input that declares none; or a dict by layer, which overrules.
    output : FilePath, optional
        The file to write: .gpkg, .shp, .zip, .geojson, .csv, .xlsx, .parquet; .tif for a raster; .toml or .json for a
        model.
    overwrite : bool, default False
        Replace an earlier output.
    language : Literal["en", "pt_BR"], optional
        Of messages, reasons and reports: en, or pt_BR. Names of columns never change.

    Returns
    -------
    Result
        The layers by name: assets, inputs.

    Raises
    ------
    InputError
        The input or the call is wrong.
    """
    return run_tool("score-layer", locals())


@unpassed_as_none
def robustness(
    assets: LayerSource,
    *,
    streets: LayerSource | None = None,
    sidewalks: LayerSource | None = None,
    people: FilePath | None = None,
    events: LayerSource | None = None,
    places: LayerSource | None = None,
    counts: LayerSource | None = None,
    scenarios: LayerSource | None = None,
    cover: FilePath | None = None,
    model: Literal["vaults", "pipelines", "score"] | None = None,
    vary: str | Iterable[object] | None = None,
    together: str | Iterable[object] | None = None,
    pattern: Literal[1, 2, 3, 4, 5, 6, 7, 8, "1", "2", "3", "4", "5", "6", "7", "8"] | None = None,
    runs: float | None = 1000,
    top: float | None = 10,
    seed: float | None = 0,
    draws: Literal["triangular", "uniform"] | None = "triangular",
    alpha: float | None = 0.05,
    sobol: float | None = 512,
    workers: float | None = 1,
    cluster: str | None = None,
    osm: FilePath | None = None,
    prices: str | Iterable[object] | None = None,
    edition: int | None = None,
    arc_model: Literal["ieee2002", "ieee2018", "lee"] | None = "ieee2002",
    crowd: Literal["queue", "free"] | None = "free",
    street_rule: Literal["nearest", "road"] | None = "road",
    reach_m: float | None = 30,
    ped_level: float | None = 30,
    people_per: Literal["cell", "km2", "ha"] | None = "cell",
    people_km2: float | None = 10000,
    start: str | int | dt.date | None = None,
    end: str | int | dt.date | None = None,
    years: float | None = None,
    event_m: float | None = 25,
    date_order: Literal["auto", "dmy", "mdy"] | None = "auto",
    settings: FilePath | None = None,
    join: LayerSource | None = None,
    join_on: str | None = None,
    encoding: str | None = None,
    decimal: Literal["auto", "point", "comma"] | None = "auto",
    strict: bool | None = False,
    unknown: str | Iterable[object] | None = None,
    section_km: float | None = None,
    scale: Literal["paper", "transmission", "prices"] | None = "prices",
    unignited: Literal["harmless", "burns"] | None = "harmless",
    flux: Literal["auto", "edge", "disc"] | None = "auto",
    vegetated: str | None = "auto",
    preferences: LayerSource | None = None,
    criteria: str | Iterable[object] | None = None,
    map: Mapping[str, str] | None = None,
    set: Mapping[str, object] | None = None,
    crs: object | None = None,
    output: FilePath | None = None,
    overwrite: bool | None = False,
    language: Literal["en", "pt_BR"] | None = None,
) -> Result:
    """Robustness of a ranking.

    Run the model many times on values that are each a little off, and find how far every rank moves and which input is
    worth measuring better (Medeiros 2015).

    Parameters
    ----------
    assets : LayerSource
        As for the model's own tool, whose fields --map and --set take.
    streets : LayerSource, optional
        Centrelines. OpenStreetMap tags are understood as they are.
    sidewalks : LayerSource, optional
        Where people walk. Without it, a straight street is assumed.
    people : FilePath, optional
        Population.
    events : LayerSource, optional
        One row an incident: points, or rows with a vault's id. They give each vault its p_event.
    places : LayerSource, optional
        Points or polygons. They tell how many people walk past each vault.
    counts : LayerSource, optional
        Points where walkers were counted. They set the level of every flow that comes from the places.
    scenarios : LayerSource, optional
        What can happen. Without it, the table outcomes.
    cover : FilePath, optional
        Classes, such as CORINE's or ESA WorldCover's.
    model : Literal["vaults", "pipelines", "score"], optional
        That of vault-risk, pipeline-risk or score-layer.
    vary : str | Iterable[object], optional
        NAME=PERCENT, as in: assumed=30; weights=20. NAME is a field, all, assumed, weights, curves, beliefs, a group, a
        price or prices. With no percent, each of 5, 10, 15 and 20.
    together : str | Iterable[object], optional
        As for the values to vary, but with one factor a run for every asset, which is how a default is wrong. As in:
        throw_m=50.
    pattern : Literal[1, 2, 3, 4, 5, 6, 7, 8, "1", "2", "3", "4", "5", "6", "7", "8"], optional
        A preset. With nothing else to vary, 1.
    runs : float, default 1000
        For each width.
    top : float, default 10
        For p_top.
    seed : float, default 0
        The same seed gives the same result.
    draws : Literal["triangular", "uniform"], default "triangular"
        Triangular has half the variance.
    alpha : float, default 0.05
        Of the runs that give the ranges of the parameters.
    sobol : float, default 512
        Rounded up to a power of 2; 0 for none.
    workers : float, default 1
        It does not change the result.
    cluster : str, optional
        Its address, as in tcp://HOST:8786. The heavy work then goes to its workers, with the same result.
    osm : FilePath, optional
        A file .osm.pbf or .osm that covers the vaults. It gives the streets and the places.
    prices : str | Iterable[object], optional
        In the money of your data, as: injury=PRICE; customer_h=PRICE; vehicle_h=PRICE; currency=NAME. They set the
        default curves and money_yr. Without them, British prices in pounds.
    edition : int, optional
        1 gives the numbers of the first release. Without it: that of an earlier result that is given, or else 2.
    arc_model : Literal["ieee2002", "ieee2018", "lee"], default "ieee2002"
        IEEE 1584-2002, IEEE 1584-2018, or Lee's theory. Above 15 kV it is always Lee's.
    crowd : Literal["queue", "free"], default "free"
        People in a zone form an M/M/s queue, or flow freely (Poisson).
    street_rule : Literal["nearest", "road"], default "road"
        The nearest of any kind; or the road that a zone can reach, even where a footway is nearer.
    reach_m : float, default 30
        A vault takes its context from the nearest centreline within this distance.
    ped_level : float, default 30
        The factor of the formula for places. It was 20 to 38 in four cities. Counts take its place.
    people_per : Literal["cell", "km2", "ha"], default "cell"
        Whether the raster holds people a cell, a square kilometre or a hectare.
    people_km2 : float, default 10000
        The density at which a street has its class's pedestrian flow.
    start : str | int | dt.date, optional
        Without it, the start of the first event's month.
    end : str | int | dt.date, optional
        Without it, the end of the last event's month.
    years : float, optional
        In place of a start, as for undated events.
    event_m : float, default 25
        How far it may lie from its asset.
    date_order : Literal["auto", "dmy", "mdy"], default "auto"
        Settles a date such as 03/04/2020. With auto, the other dates in the column settle it.
    settings : FilePath, optional
        A TOML file of options, values, mappings, weights and curves.
    join : LayerSource, optional
        A spreadsheet whose columns are added to the assets by id.
    join_on : str, optional
        The id column of the layer and of the joined table: COLUMN, or LAYER_COLUMN=TABLE_COLUMN where they differ.
    encoding : str, optional
        For text files that declare none, such as cp1250.
    decimal : Literal["auto", "point", "comma"], default "auto"
        Settles a number such as 1,234. With auto, the other numbers in the file settle it.
    strict : bool, default False
        Fail rather than leave a row unscored.
    unknown : str | Iterable[object], optional
        FIELD=VALUE, as in: p_event=0; revenue=0. Cells with that value count as empty.
    section_km : float, optional
        Cut each line into equal parts no longer than this.
    scale : Literal["paper", "transmission", "prices"], default "prices"
        With prices, money counts as the price of an injury says. In edition 1 or with scenarios the default is paper,
        which suits its 203 mm line; transmission suits its damage on a large line.
    unignited : Literal["harmless", "burns"], default "harmless"
        Whether the outcome dispersion has no heat, or that of a fire. In edition 1 or with scenarios the default is
        burns, as in the paper.
    flux : Literal["auto", "edge", "disc"], default "auto"
        At the zone's edge for all, as in the paper; or at each one's distance. auto is edge with a table of scenarios,
        and disc without.
    vegetated : str, default "auto"
        corine, worldcover, or the raster's own values, such as 12-29, 32. auto tells the first two apart.
    preferences : LayerSource, optional
        A row for each dimension, with its weight and curve.
    criteria : str | Iterable[object], optional
        Each with its curve and weight, as in: age worst=60 weight=0.7; customers half=500. For a column in which more
        is better: installed best=2025 worst=1960. Or give weights and curves in the settings.
    map : Mapping[str, str], optional
        The column that feeds each field, as in {"cover_m": "DIAM mm"}. Write LAYER.FIELD for a layer other than the
        first.
    set : Mapping[str, object], optional
        Give a field one value in every row that gets none from a column or from another layer.
    crs : object, optional
        The CRS of any input that declares none; or a dict by layer, which overrules.
    output : FilePath, optional
        The file to write: .gpkg, .shp, .zip, .geojson, .csv, .xlsx, .parquet; .tif for a raster; .toml or .json for a
        model.
    overwrite : bool, default False
        Replace an earlier output.
    language : Literal["en", "pt_BR"], optional
        Of messages, reasons and reports: en, or pt_BR. Names of columns never change.

    Returns
    -------
    Result
        The layers by name: assets, ranks, tau, parameters, sobol, inputs.

    Raises
    ------
    InputError
        The input or the call is wrong.
    """
    return run_tool("robustness", locals())


@unpassed_as_none
def plan(
    assets: LayerSource,
    *,
    measures: LayerSource | None = None,
    streets: LayerSource | None = None,
    sidewalks: LayerSource | None = None,
    people: FilePath | None = None,
    events: LayerSource | None = None,
    places: LayerSource | None = None,
    counts: LayerSource | None = None,
    scenarios: LayerSource | None = None,
    cover: FilePath | None = None,
    model: Literal["vaults", "pipelines", "score"] | None = None,
    budget: float | None = None,
    solve_s: float | None = 20,
    life_y: float | None = 20,
    discount_pct: float | None = 3.5,
    osm: FilePath | None = None,
    prices: str | Iterable[object] | None = None,
    edition: int | None = None,
    arc_model: Literal["ieee2002", "ieee2018", "lee"] | None = "ieee2002",
    crowd: Literal["queue", "free"] | None = "free",
    street_rule: Literal["nearest", "road"] | None = "road",
    reach_m: float | None = 30,
    ped_level: float | None = 30,
    people_per: Literal["cell", "km2", "ha"] | None = "cell",
    people_km2: float | None = 10000,
    start: str | int | dt.date | None = None,
    end: str | int | dt.date | None = None,
    years: float | None = None,
    event_m: float | None = 25,
    date_order: Literal["auto", "dmy", "mdy"] | None = "auto",
    settings: FilePath | None = None,
    join: LayerSource | None = None,
    join_on: str | None = None,
    encoding: str | None = None,
    decimal: Literal["auto", "point", "comma"] | None = "auto",
    strict: bool | None = False,
    unknown: str | Iterable[object] | None = None,
    section_km: float | None = None,
    scale: Literal["paper", "transmission", "prices"] | None = "prices",
    unignited: Literal["harmless", "burns"] | None = "harmless",
    flux: Literal["auto", "edge", "disc"] | None = "auto",
    vegetated: str | None = "auto",
    preferences: LayerSource | None = None,
    criteria: str | Iterable[object] | None = None,
    map: Mapping[str, str] | None = None,
    set: Mapping[str, object] | None = None,
    crs: object | None = None,
    output: FilePath | None = None,
    overwrite: bool | None = False,
    language: Literal["en", "pt_BR"] | None = None,
) -> Result:
    """Plan a budget.

    Choose the measures that remove the most loss for a budget, by running the model again with each package.

    Parameters
    ----------
    assets : LayerSource
        As for the model's own tool, whose fields --map and --set take.
    measures : LayerSource, optional
        What can be done.
    streets : LayerSource, optional
        Centrelines. OpenStreetMap tags are understood as they are.
    sidewalks : LayerSource, optional
        Where people walk. Without it, a straight street is assumed.
    people : FilePath, optional
        Population.
    events : LayerSource, optional
        One row an incident: points, or rows with a vault's id. They give each vault its p_event.
    places : LayerSource, optional
        Points or polygons. They tell how many people walk past each vault.
    counts : LayerSource, optional
        Points where walkers were counted. They set the level of every flow that comes from the places.
    scenarios : LayerSource, optional
        What can happen. Without it, the table outcomes.
    cover : FilePath, optional
        Classes, such as CORINE's or ESA WorldCover's.
    model : Literal["vaults", "pipelines", "score"], optional
        That of vault-risk, pipeline-risk or score-layer.
    budget : float, optional
        In the currency of the measures.
    solve_s : float, default 20
        After it, the best plan so far is given, with its gap.
    life_y : float, default 20
        For benefit over cost. It does not change the plan.
    discount_pct : float, default 3.5
        Net of inflation; likewise.
    osm : FilePath, optional
        A file .osm.pbf or .osm that covers the vaults. It gives the streets and the places.
    prices : str | Iterable[object], optional
        In the money of your data, as: injury=PRICE; customer_h=PRICE; vehicle_h=PRICE; currency=NAME. They set the
        default curves and money_yr. Without them, British prices in pounds.
    edition : int, optional
        1 gives the numbers of the first release. Without it: that of an earlier result that is given, or else 2.
    arc_model : Literal["ieee2002", "ieee2018", "lee"], default "ieee2002"
        IEEE 1584-2002, IEEE 1584-2018, or Lee's theory. Above 15 kV it is always Lee's.
    crowd : Literal["queue", "free"], default "free"
        People in a zone form an M/M/s queue, or flow freely (Poisson).
    street_rule : Literal["nearest", "road"], default "road"
        The nearest of any kind; or the road that a zone can reach, even where a footway is nearer.
    reach_m : float, default 30
        A vault takes its context from the nearest centreline within this distance.
    ped_level : float, default 30
        The factor of the formula for places. It was 20 to 38 in four cities. Counts take its place.
    people_per : Literal["cell", "km2", "ha"], default "cell"
        Whether the raster holds people a cell, a square kilometre or a hectare.
    people_km2 : float, default 10000
        The density at which a street has its class's pedestrian flow.
    start : str | int | dt.date, optional
        Without it, the start of the first event's month.
    end : str | int | dt.date, optional
        Without it, the end of the last event's month.
    years : float, optional
        In place of a start, as for undated events.
    event_m : float, default 25
        How far it may lie from its asset.
    date_order : Literal["auto", "dmy", "mdy"], default "auto"
        Settles a date such as 03/04/2020. With auto, the other dates in the column settle it.
    settings : FilePath, optional
        A TOML file of options, values, mappings, weights and curves.
    join : LayerSource, optional
        A spreadsheet whose columns are added to the assets by id.
    join_on : str, optional
        The id column of the layer and of the joined table: COLUMN, or LAYER_COLUMN=TABLE_COLUMN where they differ.
    encoding : str, optional
        For text files that declare none, such as cp1250.
    decimal : Literal["auto", "point", "comma"], default "auto"
        Settles a number such as 1,234. With auto, the other numbers in the file settle it.
    strict : bool, default False
        Fail rather than leave a row unscored.
    unknown : str | Iterable[object], optional
        FIELD=VALUE, as in: p_event=0; revenue=0. Cells with that value count as empty.
    section_km : float, optional
        Cut each line into equal parts no longer than this.
    scale : Literal["paper", "transmission", "prices"], default "prices"
        With prices, money counts as the price of an injury says. In edition 1 or with scenarios the default is paper,
        which suits its 203 mm line; transmission suits its damage on a large line.
    unignited : Literal["harmless", "burns"], default "harmless"
        Whether the outcome dispersion has no heat, or that of a fire. In edition 1 or with scenarios the default is
        burns, as in the paper.
    flux : Literal["auto", "edge", "disc"], default "auto"
        At the zone's edge for all, as in the paper; or at each one's distance. auto is edge with a table of scenarios,
        and disc without.
    vegetated : str, default "auto"
        corine, worldcover, or the raster's own values, such as 12-29, 32. auto tells the first two apart.
    preferences : LayerSource, optional
        A row for each dimension, with its weight and curve.
    criteria : str | Iterable[object], optional
        Each with its curve and weight, as in: age worst=60 weight=0.7; customers half=500. For a column in which more
        is better: installed best=2025 worst=1960. Or give weights and curves in the settings.
    map : Mapping[str, str], optional
        The column that feeds each field, as in {"cover_m": "DIAM mm"}. Write LAYER.FIELD for a layer other than the
        first.
    set : Mapping[str, object], optional
        Give a field one value in every row that gets none from a column or from another layer.
    crs : object, optional
        The CRS of any input that declares none; or a dict by layer, which overrules.
    output : FilePath, optional
        The file to write: .gpkg, .shp, .zip, .geojson, .csv, .xlsx, .parquet; .tif for a raster; .toml or .json for a
        model.
    overwrite : bool, default False
        Replace an earlier output.
    language : Literal["en", "pt_BR"], optional
        Of messages, reasons and reports: en, or pt_BR. Names of columns never change.

    Returns
    -------
    Result
        The layers by name: work, assets, totals, curve, benefits, inputs.

    Raises
    ------
    InputError
        The input or the call is wrong.
    """
    return run_tool("plan", locals())


@unpassed_as_none
def elicit(
    answers: LayerSource,
    *,
    model: Literal["vaults", "pipelines", "score"] | None = None,
    earlier: Literal["none"] | FilePath | dict[str, Any] | None = None,
    edition: int | None = None,
    encoding: str | None = None,
    decimal: Literal["auto", "point", "comma"] | None = "auto",
    strict: bool | None = False,
    map: Mapping[str, str] | None = None,
    set: Mapping[str, object] | None = None,
    crs: object | None = None,
    output: FilePath | None = None,
    overwrite: bool | None = False,
    language: Literal["en", "pt_BR"] | None = None,
) -> Result:
    """Ask for preferences.

    Turn answers to plain questions into a settings file: a manager's curves and weights, and an expert's belief about a
    value. On the command line it asks the questions itself if there is no table of answers, and --write-questions
    writes a table to fill in.

    Parameters
    ----------
    answers : LayerSource
        A table with the columns question and answer.
    model : Literal["vaults", "pipelines", "score"], optional
        What the settings are for. With score, the harms are your own columns.
    earlier : Literal["none"] | FilePath | dict[str, Any], optional
        Whatever is not asked again is kept from this settings file.
    edition : int, optional
        Whose default curves stay where none is asked for. Without it: that of the earlier settings, or else the newest.
        For pipelines with a table of scenarios, give 1.
    encoding : str, optional
        For text files that declare none, such as cp1250.
    decimal : Literal["auto", "point", "comma"], default "auto"
        Settles a number such as 1,234. With auto, the other numbers in the file settle it.
    strict : bool, default False
        Fail rather than warn where answers disagree.
    map : Mapping[str, str], optional
        The column that feeds each field, as in {"cover_m": "DIAM mm"}. Write LAYER.FIELD for a layer other than the
        first.
    set : Mapping[str, object], optional
        Give a field one value in every row that gets none from a column or from another layer.
    crs : object, optional
        The CRS of any input that declares none; or a dict by layer, which overrules.
    output : FilePath, optional
        The file to write: .gpkg, .shp, .zip, .geojson, .csv, .xlsx, .parquet; .tif for a raster; .toml or .json for a
        model.
    overwrite : bool, default False
        Replace an earlier output.
    language : Literal["en", "pt_BR"], optional
        Of messages, reasons and reports: en, or pt_BR. Names of columns never change.

    Returns
    -------
    Result
        The layers by name: settings, implied.

    Raises
    ------
    InputError
        The input or the call is wrong.
    """
    return run_tool("elicit", locals())


@unpassed_as_none
def backtest(
    ranking: LayerSource,
    *,
    events: LayerSource | None = None,
    start: str | int | dt.date | None = None,
    end: str | int | dt.date | None = None,
    measure: Literal["auto", "count", "length"] | None = "auto",
    event_m: float | None = 25,
    date_order: Literal["auto", "dmy", "mdy"] | None = "auto",
    settings: FilePath | None = None,
    join: LayerSource | None = None,
    join_on: str | None = None,
    encoding: str | None = None,
    decimal: Literal["auto", "point", "comma"] | None = "auto",
    strict: bool | None = False,
    unknown: str | Iterable[object] | None = None,
    map: Mapping[str, str] | None = None,
    set: Mapping[str, object] | None = None,
    crs: object | None = None,
    output: FilePath | None = None,
    overwrite: bool | None = False,
    language: Literal["en", "pt_BR"] | None = None,
) -> Result:
    """Test a ranking on later events.

    Tell what share of later events fell in the worst 1, 5, 10 and 20 percent of a ranking, beside what chance would
    give. Use events that played no part in making the ranking.

    Parameters
    ----------
    ranking : LayerSource
        A ranked result of any tool.
    events : LayerSource, optional
        One row an incident: points, or rows with an asset's id.
    start : str | int | dt.date, optional
        Earlier events are left out.
    end : str | int | dt.date, optional
        Later events are left out.
    measure : Literal["auto", "count", "length"], default "auto"
        auto is length if every ranked asset has one, since long lines have more events by chance.
    event_m : float, default 25
        How far it may lie from its asset.
    date_order : Literal["auto", "dmy", "mdy"], default "auto"
        Settles a date such as 03/04/2020. With auto, the other dates in the column settle it.
    settings : FilePath, optional
        A TOML file of options, values, mappings, weights and curves.
    join : LayerSource, optional
        A spreadsheet whose columns are added to the assets by id.
    join_on : str, optional
        The id column of the layer and of the joined table: COLUMN, or LAYER_COLUMN=TABLE_COLUMN where they differ.
    encoding : str, optional
        For text files that declare none, such as cp1250.
    decimal : Literal["auto", "point", "comma"], default "auto"
        Settles a number such as 1,234. With auto, the other numbers in the file settle it.
    strict : bool, default False
        Fail rather than leave a row unscored.
    unknown : str | Iterable[object], optional
        FIELD=VALUE, as in: p_event=0; revenue=0. Cells with that value count as empty.
    map : Mapping[str, str], optional
        The column that feeds each field, as in {"cover_m": "DIAM mm"}. Write LAYER.FIELD for a layer other than the
        first.
    set : Mapping[str, object], optional
        Give a field one value in every row that gets none from a column or from another layer.
    crs : object, optional
        The CRS of any input that declares none; or a dict by layer, which overrules.
    output : FilePath, optional
        The file to write: .gpkg, .shp, .zip, .geojson, .csv, .xlsx, .parquet; .tif for a raster; .toml or .json for a
        model.
    overwrite : bool, default False
        Replace an earlier output.
    language : Literal["en", "pt_BR"], optional
        Of messages, reasons and reports: en, or pt_BR. Names of columns never change.

    Returns
    -------
    Result
        The layers by name: top, curve, events.

    Raises
    ------
    InputError
        The input or the call is wrong.
    """
    return run_tool("backtest", locals())


@unpassed_as_none
def roll_up(
    ranking: LayerSource,
    *,
    districts: LayerSource | None = None,
    top: float | None = 5,
    settings: FilePath | None = None,
    join: LayerSource | None = None,
    join_on: str | None = None,
    encoding: str | None = None,
    decimal: Literal["auto", "point", "comma"] | None = "auto",
    strict: bool | None = False,
    unknown: str | Iterable[object] | None = None,
    map: Mapping[str, str] | None = None,
    set: Mapping[str, object] | None = None,
    crs: object | None = None,
    output: FilePath | None = None,
    overwrite: bool | None = False,
    language: Literal["en", "pt_BR"] | None = None,
) -> Result:
    """Totals by district or feeder.

    Add up a ranked result by district, or by a column such as the feeder (the field by), and list the worst assets of
    each. Every asset counts once, and lines are shared by length.

    Parameters
    ----------
    ranking : LayerSource
        A ranked result of any tool.
    districts : LayerSource, optional
        Where they meet or overlap, an asset goes to the smallest.
    top : float, default 5
        For each.
    settings : FilePath, optional
        A TOML file of options, values, mappings, weights and curves.
    join : LayerSource, optional
        A spreadsheet whose columns are added to the assets by id.
    join_on : str, optional
        The id column of the layer and of the joined table: COLUMN, or LAYER_COLUMN=TABLE_COLUMN where they differ.
    encoding : str, optional
        For text files that declare none, such as cp1250.
    decimal : Literal["auto", "point", "comma"], default "auto"
        Settles a number such as 1,234. With auto, the other numbers in the file settle it.
    strict : bool, default False
        Fail rather than leave a row unscored.
    unknown : str | Iterable[object], optional
        FIELD=VALUE, as in: p_event=0; revenue=0. Cells with that value count as empty.
    map : Mapping[str, str], optional
        The column that feeds each field, as in {"cover_m": "DIAM mm"}. Write LAYER.FIELD for a layer other than the
        first.
    set : Mapping[str, object], optional
        Give a field one value in every row that gets none from a column or from another layer.
    crs : object, optional
        The CRS of any input that declares none; or a dict by layer, which overrules.
    output : FilePath, optional
        The file to write: .gpkg, .shp, .zip, .geojson, .csv, .xlsx, .parquet; .tif for a raster; .toml or .json for a
        model.
    overwrite : bool, default False
        Replace an earlier output.
    language : Literal["en", "pt_BR"], optional
        Of messages, reasons and reports: en, or pt_BR. Names of columns never change.

    Returns
    -------
    Result
        The layers by name: totals, districts, worst.

    Raises
    ------
    InputError
        The input or the call is wrong.
    """
    return run_tool("roll-up", locals())


@unpassed_as_none
def report(
    result: FilePath,
    *,
    top: float | None = 10,
    map: Mapping[str, str] | None = None,
    crs: object | None = None,
    output: FilePath | None = None,
    overwrite: bool | None = False,
    language: Literal["en", "pt_BR"] | None = None,
) -> Result:
    """Report.

    Write one page, for the browser or the printer, about the result of any tool.

    Parameters
    ----------
    result : FilePath
        A GeoPackage that a gisrisk tool wrote.
    top : float, default 10
        The worst, each with its card.
    map : Mapping[str, str], optional
        The column that feeds each field, as in {"cover_m": "DIAM mm"}. Write LAYER.FIELD for a layer other than the
        first.
    crs : object, optional
        The CRS of any input that declares none; or a dict by layer, which overrules.
    output : FilePath, optional
        The file to write: .gpkg, .shp, .zip, .geojson, .csv, .xlsx, .parquet; .tif for a raster; .toml or .json for a
        model.
    overwrite : bool, default False
        Replace an earlier output.
    language : Literal["en", "pt_BR"], optional
        Of messages, reasons and reports: en, or pt_BR. Names of columns never change.

    Returns
    -------
    Result
        The layers by name: page.

    Raises
    ------
    InputError
        The input or the call is wrong.
    """
    return run_tool("report", locals())


@unpassed_as_none
def export(
    layer: LayerSource,
    *,
    profile: FilePath | None = None,
    join: LayerSource | None = None,
    join_on: str | None = None,
    encoding: str | None = None,
    decimal: Literal["auto", "point", "comma"] | None = "auto",
    map: Mapping[str, str] | None = None,
    crs: object | None = None,
    output: FilePath | None = None,
    overwrite: bool | None = False,
    language: Literal["en", "pt_BR"] | None = None,
) -> Result:
    """Export to an asset system.

    Write a layer as a shapefile or in another format, and lose nothing in silence. A profile chooses, renames, types
    and orders the columns, maps codes, sets the CRS and the encoding, and checks required and unique fields, so that
    the file has the same schema each time.

    Parameters
    ----------
    layer : LayerSource
        Any layer or table, such as a ranking.
    profile : FilePath, optional
        A TOML file. Without one, every column is written.
    join : LayerSource, optional
        A spreadsheet whose columns are added to the assets by id.
    join_on : str, optional
        The id column of the layer and of the joined table: COLUMN, or LAYER_COLUMN=TABLE_COLUMN where they differ.
    encoding : str, optional
        For text files that declare none, such as cp1250.
    decimal : Literal["auto", "point", "comma"], default "auto"
        Settles a number such as 1,234. With auto, the other numbers in the file settle it.
    map : Mapping[str, str], optional
        The column that feeds each field, as in {"cover_m": "DIAM mm"}. Write LAYER.FIELD for a layer other than the
        first.
    crs : object, optional
        The CRS of any input that declares none; or a dict by layer, which overrules.
    output : FilePath, optional
        The file to write: .gpkg, .shp, .zip, .geojson, .csv, .xlsx, .parquet; .tif for a raster; .toml or .json for a
        model.
    overwrite : bool, default False
        Replace an earlier output.
    language : Literal["en", "pt_BR"], optional
        Of messages, reasons and reports: en, or pt_BR. Names of columns never change.

    Returns
    -------
    Result
        The layers by name: layer.

    Raises
    ------
    InputError
        The input or the call is wrong.
    """
    return run_tool("export", locals())
