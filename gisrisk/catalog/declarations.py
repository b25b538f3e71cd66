"""The parts of a tool's declaration."""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from . import units
from .errors import InputError, unknown
from .language import formatted, tr, translated

Geometry = Literal[
    "point", "line", "polygon", "route", "any", "raster", "surface", "table", "document", "result", "page"
]
"""A route is a line or a polygon, a surface is a raster or polygons, and a document is TOML or JSON. A
result is a whole GeoPackage of ours, and a page is HTML."""
SHARED_STYLES = {"classes": ("rank", "class"), "zones": ("kind", "radius_m")}
"""Each with the columns that it needs."""

ASSUMPTION = "our assumption"


@translated("title", "help", "rule", "source")
@dataclass(frozen=True)
class Field:
    """A value that a tool needs for each row of a layer."""

    name: str
    title: str
    kind: Literal["number", "integer", "choice", "flag", "text", "time"] = "number"
    unit: str = ""
    low: float = 0.0
    high: float = math.inf
    default: float | str | bool | None = None
    rule: str = ""
    """The default in words, where the model works it out from other fields."""
    source: str = ASSUMPTION
    aliases: tuple[str, ...] = ()
    choices: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """Each valid value, with the other words that mean it."""
    help: str = ""
    main: bool = False
    """In view in a dialog, not under Advanced."""
    not_below: str = ""
    """Another field that this one may not be less than."""
    doubt_above: float = math.inf
    """A larger value is more often a wrong unit than true, so it counts only where its unit is stated."""
    doubt_median: float = 0.0
    """A column whose median is under this is more likely in a larger unit."""
    required: bool = False
    needs_unit: bool = False
    """Several units are usual, and all give likely numbers. So a column that is found by an alias must state one."""
    dated: bool = False
    """A year, which may be written as a date."""
    patterns: tuple[tuple[str, str], ...] = ()
    """For text that is no choice's word: the choice of the first pattern that is found in it. "" is none."""
    results: tuple[tuple[str, str], ...] = ()
    """Failing an alias, the first of these columns of another tool's result, each with one that must be beside it."""
    prefers_results: bool = False
    """Such a column comes first, and those with the field's name only fill its gaps."""
    per: tuple[str, ...] = ()
    """For a rate whose unit does not show it: the units that it is counted over, such as km and y."""
    often_in: tuple[str, ...] = ()
    """Other units that the trade uses, which are the first guess for a column that is out of range."""
    hints: tuple[str, ...] = ()
    """Words that make an unused column worth pointing out, beside those of the aliases."""
    rarely_zero: bool = False
    """Many zeros in it more likely mean unknown. An amount with a default above 0 is taken to be so too."""
    yes_no: tuple[tuple[str, ...], tuple[str, ...]] = ((), ())
    """A flag's own words for yes, and for no."""
    hemispheres: str = ""
    """NS or EW, for a coordinate in degrees."""
    names_asset: bool = False
    """Text that holds an id of the run's assets."""
    neutral: bool = False
    """Its default adds nothing to the result, and so does not count as assumed. Earlier editions leave it dormant."""
    dormant: bool = False
    """The run's edition is older than the field. It is read only if it is mapped or set; its default is not counted."""

    @property
    def expected(self) -> str:
        """What a valid value looks like, to follow the word "expected"."""
        if self.dated:
            return tr("a year or a date, from {year:g} on", year=self.low)
        if self.kind == "choice":
            return _either(self.choices)
        if self.kind in ("flag", "text", "time"):
            return {"flag": tr("yes or no"), "text": tr("text"), "time": tr("a date and time")}[self.kind]
        if math.isinf(self.low):
            return tr("a number")
        if math.isinf(self.high):
            span = self.with_unit(tr("{low:,g} or more", low=self.low))
        else:
            span = self.with_unit(tr("{low:,g} to {high:,.10g}", low=self.low, high=self.high))
        return tr("a whole number, {span}", span=span) if self.kind == "integer" else span

    @property
    def default_text(self) -> str:
        if self.default is None:
            return self.rule
        if isinstance(self.default, bool):
            return tr("yes") if self.default else tr("no")
        if isinstance(self.default, str):
            return self.default
        return self.with_unit(formatted("{amount:,g}", amount=self.default))

    def factor(self, unit: str) -> float | None:
        """What to multiply an amount in that unit by. None if it is no unit of this field."""
        return units.factor(unit, self.unit, self.per)

    def with_unit(self, amount: str) -> str:
        return amount if self.unit in ("", "fraction", "money") else f"{amount} {units.shown(self.unit)}"


@translated("title", "help")
@dataclass(frozen=True)
class Layer:
    """An input."""

    name: str
    title: str
    geometry: Geometry
    help: str
    fields: tuple[Field, ...] = ()
    role: Literal["rows", "groups", "stream", "context"] = "context"
    """Rows come back with results. So do groups, which are rows of one id. A stream is read in chunks."""
    required: bool = False
    may_lack_place: bool = False
    """A row without a location is still of use."""
    pandapower: bool = False
    """It may be a pandapower network, which then gives the layer links too."""
    main: bool = True
    """In view in a dialog, not under Advanced."""

    def field(self, name: str) -> Field:
        for candidate in self.fields:
            if candidate.name == name:
                return candidate
        names = [one.name for one in self.fields]
        raise InputError(tr("In the {layer} layer {fault}", layer=self.name, fault=unknown(tr("field"), name, names)))


@translated("title", "help")
@dataclass(frozen=True)
class Option:
    """A setting for a whole run."""

    name: str
    title: str
    kind: Literal["number", "choice", "flag", "text", "time", "date", "file", "list"]
    """A list is kept as text, with a semicolon between its items."""
    help: str
    default: float | str | bool | None = None
    choices: tuple[str, ...] = ()
    """For a file, the words that may stand in place of one."""
    low: float = 0.0
    high: float = math.inf
    main: bool = False
    required: bool = False
    whole: bool = False
    """A number that has no fraction."""
    scripted: bool = False
    """Only the command line and Python offer it, since QGIS and the service could not show its result."""

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    @property
    def help_with_default(self) -> str:
        if self.default is None or self.kind == "flag":
            return self.help
        return tr("{help} Default: {value}.", help=self.help, value=self.default)

    def names_file(self, value: Any) -> bool:
        return self.kind == "file" and value is not None and value not in self.choices and not isinstance(value, dict)

    def check(self, value: Any) -> Any:
        """The value in its proper type, or an error that says what is valid."""
        given = {"flag": self.flag, "value": str(value)}
        if self.kind == "number":
            try:
                number = math.nan if isinstance(value, bool) else float(value)
            except (TypeError, ValueError):
                number = math.nan
            if not self.low <= number <= self.high or (self.whole and not number.is_integer()):
                raise InputError(self._out_of_range(value))
            return int(number) if self.whole else number
        if self.kind == "choice" and type(value) is int and str(value) in self.choices:
            return str(value)
        if self.kind == "choice" and value not in self.choices:
            raise InputError(tr('{flag} is "{value}"; expected {choices}.', **given, choices=_either(self.choices)))
        if self.kind == "flag" and not isinstance(value, bool):
            raise InputError(tr('{flag} is "{value}"; expected true or false.', **given))
        if self.kind == "time":
            return value.isoformat() if hasattr(value, "isoformat") else str(value)
        if self.kind == "date":
            text = str(value).strip().replace("T", " ").partition(" ")[0]
            try:
                dt.datetime.strptime(text, "%Y-%m-%d" if "-" in text else "%Y")
            except ValueError:
                raise InputError(
                    tr('{flag} is "{value}"; expected a year, or a date such as 2020-12-31.', **given)
                ) from None
            return text
        if self.kind == "file" and isinstance(value, str) and value.lower() in self.choices:
            return value.lower()
        if self.kind == "list":
            items = [f"{key}={_as_text(one)}" for key, one in value.items()] if isinstance(value, Mapping) else value
            return "; ".join(map(str, [items] if isinstance(items, str) or not isinstance(items, Iterable) else items))
        if self.kind == "text" and not isinstance(value, str):
            raise InputError(tr("{flag} is {value}; expected text in quotes.", **given))
        return value

    def _out_of_range(self, value: Any) -> str:
        places = {"flag": self.flag, "value": str(value), "low": self.low, "high": self.high}
        if self.whole:
            return tr("{flag} is {value}; expected a whole number from {low:,g} to {high:,g}.", **places)
        return tr("{flag} is {value}; expected a number from {low:,g} to {high:,g}.", **places)


def _either(choices: Iterable[str]) -> str:
    return f" {tr('or')} ".join(choices)


def _as_text(value: Any) -> str:
    """A number from a program must not look like one that was typed with a thousands mark.

    >>> _as_text(3.375), _as_text(2.5), _as_text("3.375")
    ('3.3750', '2.5', '3.375')
    """
    has_three_decimals = isinstance(value, float) and len(str(value).partition(".")[2]) == 3 and "e" not in str(value)
    return f"{value}0" if has_three_decimals else str(value)


@translated("title", "help")
@dataclass(frozen=True)
class Column:
    """A result column."""

    name: str
    title: str
    unit: str = ""
    help: str = ""
    optional: bool = False
    """Only some runs have it."""
    shown_as: Literal["", "percent", "name"] = ""
    """How a report writes its numbers, where the unit does not tell. A name gets no mark for thousands."""


@translated("title", "help")
@dataclass(frozen=True)
class Output:
    """A result layer."""

    name: str
    title: str
    geometry: Geometry
    help: str
    columns: tuple[Column, ...] = ()
    style: str = ""
    """How QGIS draws it: one of ``SHARED_STYLES``, or the dotted path of a function like those in
    ``gisrisk.writing.renderers``."""
    of: str = ""
    """The input whose own rows it is, with these columns added."""
    backdrop: bool = False
    """It only goes with the ranking, as the streets do: into a GeoPackage, with no file of its own unless asked."""
    legend: str = ""
    """The dotted path of a function that gives its ``Legend`` in a report. By default it is coloured by class."""
    order: Literal["rank", "priority"] = "rank"
    """The column by which its rows are listed, if it has that."""
    hidden: bool = False
    """QGIS loads it with its box unticked."""
    overview: bool = False
    """Square cells, with the column side_m, that stand for the tool's points on a map of a whole city."""

    def __post_init__(self) -> None:
        """A style that cannot work would otherwise show only on the map, as a layer of unscored rows."""
        if not self.style or "." in self.style:
            return
        if self.style not in SHARED_STYLES:
            raise TypeError(f'The style of "{self.name}" must be {" or ".join(SHARED_STYLES)}, or a dotted path.')
        names = [column.name for column in self.columns]
        for needed in SHARED_STYLES[self.style]:
            if needed not in names:
                raise TypeError(f'The output "{self.name}" needs a column "{needed}" for the style "{self.style}".')


@translated("title", "priced_as")
@dataclass(frozen=True)
class Dimension:
    """One kind of harm, with the default preferences about it."""

    name: str
    title: str
    unit: str
    weight: float
    curve: Mapping[str, str | float]
    best: float = 0.0
    """The value from which a consequence is measured."""
    falls: bool = False
    """Less is worse."""
    price: str = ""
    """The name of its price, or money if it is money. A decay curve that is declared with no half gets it from that."""
    priced_as: str = ""
    """What that price is of, in the plural."""
    priced_units: float = 1.0
    """How many of those are in one unit of the consequence."""
    earlier_curve: Mapping[str, str | float] = field(default_factory=dict)
    """A default of another shape that it once had. Stored settings may state only a part of that."""

    @property
    def follows_prices(self) -> bool:
        return bool(self.price) and self.curve == {"shape": "decay"}


@dataclass(frozen=True)
class Edition:
    """An earlier set of a tool's defaults, as it differs from the newest."""

    number: int
    options: Mapping[str, float | str]
    defaults: Mapping[str, float | None] = field(default_factory=dict)
    """By LAYER.FIELD. None is the field's rule."""
    later_fields: tuple[str, ...] = ()
    """Those that it did not have, as LAYER.FIELD."""
    curves: Mapping[str, Mapping[str, str | float]] = field(default_factory=dict)
    lookups: tuple[Lookup, ...] = ()
    kept_with: str = ""
    """A layer with which these defaults hold in the later editions too."""


@translated("help")
@dataclass(frozen=True)
class Lookup:
    """A table of defaults that the settings file can edit, by row name and field."""

    name: str
    help: str
    fields: tuple[Field, ...]
    rows: Mapping[str, Mapping[str, float | str]]


@dataclass(frozen=True)
class Extract:
    """What a tool takes from an OpenStreetMap extract, as its layers streets and places."""

    streets_m: float
    """How far from the assets streets are kept, unless the option reach_m is more."""
    places_m: float
    amenities: Collection[str]
    """The kinds of place that count."""
    also_around: str = ""
    """Another layer of points, around which places are kept too."""
