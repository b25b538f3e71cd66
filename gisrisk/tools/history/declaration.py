"""The declarations of the tools that judge and sum up a ranking."""

from dataclasses import replace

from ...catalog import Column, Field, Layer, Noun, Option, Output, ReportLayout, ReportTable, Tool, shared
from ...catalog.event_log import EVENT_ASSET, EVENT_DATE, EVENT_ID, EVENT_M, MATCHED
from ...catalog.language import translatable
from ...catalog.prices import YEARLY
from .. import other_tools

GROUP = translatable("Reviews of a ranking")
PARTS = {dimension.name: dimension.title for tool in other_tools() for dimension in tool.dimensions}
"""The kinds of harm whose losses roll-up adds up."""

# fmt: off
_OTHER_IDS = ("cable_id", "segment_id", "section_id", "component_id", "line_id", "cable", "section", "component",
              "line", "cabo", "troco", "trecho", "linha")
_VAGUE_IDS = ("objectid", "fid", "name", "nome")
_ID = replace(shared.ID, aliases=(*(name for name in shared.ID.aliases if name not in _VAGUE_IDS), *_OTHER_IDS,
                                  *_VAGUE_IDS))
_RANK = Field("rank", "Rank", low=1, help="1 is the worst. Empty for an asset that was not scored.", main=True)
_RANKING = Layer("ranking", "Ranking", "any", "A ranked result of any tool.", role="rows", required=True,
                 may_lack_place=True)

_TESTED = (
    _ID, _RANK,
    Field("length_km", "Length", unit="km", high=100_000, help="For an asset that is not drawn as a line."),
    Field("log_events", "Past events", help="From vault-risk with events. It tells whether these were among them."),
    Field("log_end", "Last day of their log", low=1901, high=2200, dated=True, help="Likewise."),
)
_EVENTS = Layer(
    "events", "Later events", "point", "One row an incident: points, or rows with an asset's id.",
    role="rows", required=True, may_lack_place=True,
    fields=(EVENT_ID, replace(EVENT_ASSET, aliases=(*EVENT_ASSET.aliases, *_OTHER_IDS), main=True),
            replace(EVENT_DATE, main=True)),
)
_TOP = (
    Column("top_pct", "Top of the ranking", "%", "Of the ranked assets, or of their length."),
    Column("assets", "Assets in it", "count"),
    Column("events", "Events in it", "count"),
    Column("share", "Share of the events", "fraction", "Of those on ranked assets."),
)
_CHANCE = Column("chance", "Share by chance", "fraction")

BACKTEST = Tool(
    name="backtest",
    title="Test a ranking on later events",
    group=GROUP,
    help="Tell what share of later events fell in the worst 1, 5, 10 and 20 percent of a ranking, beside what chance "
    "would give. Use events that played no part in making the ranking.",
    function="gisrisk.tools.history.backtest_tool.backtest",
    lists_inputs=False,
    layers=(replace(_RANKING, fields=_TESTED), _EVENTS),
    options=(
        Option("start", "First day of the test", "date", "Earlier events are left out.", main=True),
        Option("end", "Last day of the test", "date", "Later events are left out.", main=True),
        Option("measure", "Measure the top by", "choice", default="auto", choices=("auto", "count", "length"),
               help="auto is length if every ranked asset has one, since long lines have more events by chance."),
        EVENT_M, shared.DATE_ORDER,
    ),
    outputs=(
        Output("top", "Events in the top", "table", "One row a cut. Ranks that tie across it are shared in proportion.",
               (*_TOP,
                Column("share_lo", "Share, low end", "fraction", "Of the 95 % interval."),
                Column("share_hi", "Share, high end", "fraction", "Of the 95 % interval."),
                _CHANCE, Column("lift", "Times chance", help="share over chance."),
                Column("p_value", "One-sided p", help="How often chance does as well. At least 1e-9."),
                Column("share_all", "Share of all events", "fraction",
                       "With those that are unmatched, unreadable or on unscored assets taken as missed."))),
        Output("curve", "Gain curve", "table", "One row a rank, with sums from the worst down to it.",
               (replace(shared.RANK, help=""), *_TOP, _CHANCE)),
        replace(MATCHED, columns=(*MATCHED.columns[:3], Column("on_rank", "Its rank"),
                                         *MATCHED.columns[3:])),
    ),
    report=ReportLayout(
        tables=(ReportTable("top"),),
        charts="gisrisk.tools.history.report.backtest_charts",
        leading_remarks=r"%.* p = ",
    ),
)

_SUMMED = (
    _ID,
    Field("by", "Column to group by", "text", main=True, help="Such as the feeder. In place of districts."),
    Field("summed", "Amount to add up", main=True,
          help="Without it, the first that the result has of r_root, loss, the risk of lightning-risk, own_idx, "
          "fail_idx, rate_y and the p_fail of a storm.",
          results=(("r_root", "r_total"), ("loss", "loss"), ("risk", "vuln"), ("own_idx", "fail_idx"),
                   ("fail_idx", "fail_idx"), ("rate_y", "rate_y"), ("p_fail", "p_strike"))),
    Field("shared_by", "Rows that repeat one amount", "text",
          help="Rows with one value here and one amount have it once between them. It is found for the sectors of "
          "cascade-risk, the circuits of cable-risk, and zones.",
          results=(("sector", "r_root"), ("circuit_no", "own_idx"), ("row", "radius_m"))),
    _RANK,
    Field("class", "Risk class", "text", help="5 is the top class."),
    Field("verdict", "Verdict", "text", help="Without a class, unacceptable is the top class."),
    Field("own_idx", "Segment's part of fail_idx", help="From cable-risk. It is never taken as repeated."),
    *(Field(f"l_{name}", f"Loss: {title}", help="A part of loss.") for name, title in PARTS.items()),
    *(Field(column.name, column.title, help="It is added up too.") for column in YEARLY),
)
_DISTRICT = replace(
    shared.ID, title="Name", help="Names it in the other result layers.",
    aliases=("name", "nome", "district", "distrito", "bairro", "district_id", "codigo", "objectid", "fid"),
)
_NAME = Column("name", "District or group")
_TOTALS = (
    replace(shared.RANK, help="1 has the largest total. Empty where no asset was scored."), shared.CLASS,
    *(replace(column, help="The sum over its assets.") for column in YEARLY),
    Column("total", "Total", help="In the unit of the amount that is added up."),
    Column("share", "Share of the whole", "fraction"),
    Column("assets", "Assets", "count", "A line or a polygon counts by its part that is here."),
    Column("unscored", "Assets not scored", "count", "They add nothing, so the total is too low."),
    Column("top_class", "Assets in the top class", "count", optional=True),
    Column("mean", "Total for each scored asset"),
    Column("worst_id", "Worst asset"),
    *(Column(f"t_{name}", f"Total: {title}", "utility a year", f"The sum of l_{name}.", optional=True)
      for name, title in PARTS.items()),
)

ROLL_UP = Tool(
    name="roll-up",
    title="Totals by district or feeder",
    group=GROUP,
    help="Add up a ranked result by district, or by a column such as the feeder (the field by), and list the worst "
    "assets of each. Every asset counts once, and lines are shared by length.",
    function="gisrisk.tools.history.roll_up_tool.roll_up",
    lists_inputs=False,
    layers=(
        replace(_RANKING, fields=_SUMMED),
        Layer("districts", "Districts", "polygon", "Where they meet or overlap, an asset goes to the smallest.",
              (_DISTRICT,), role="rows"),
    ),
    options=(Option("top", "Worst assets to list", "number", "For each.", default=5, low=1, high=100_000),),
    outputs=(
        Output("totals", "Totals", "any", "One row a district or group, and an unranked one for any assets in none.",
               (_NAME, *_TOTALS, shared.NOTE), style="classes"),
        Output("districts", "District risk", "polygon", "Your districts, with their own columns and their totals.",
               (*_TOTALS, *shared.AUDIT[1:]), style="classes", of="districts"),
        Output("worst", "Worst assets", "table", "Of each district or group: by rank, then by amount.",
               (_NAME, Column("place", "Place in it"), shared.ROW, shared.ASSET,
                replace(shared.RANK, help="In the whole ranking."),
                Column("amount", "Amount", help="The part that counts here."),
                Column("share", "Share of the total here", "fraction"))),
    ),
    report=ReportLayout(
        ranked={"totals": Noun("group", "groups")},
        nouns_by_input={"districts": Noun("district", "districts")},
        ranked_by=("total",),
        columns=("inj_yr", "money_yr", "class", "total", "share", "assets", "unscored", "top_class", "worst_id"),
        tables=(
            ReportTable("worst", ("name", "place", "id", "rank", "amount", "share"),
                        select="gisrisk.tools.history.report.assets_of_worst_groups"),
        ),
        findings="gisrisk.tools.history.report.roll_up_findings",
    ),
)
# fmt: on

TOOLS = (BACKTEST, ROLL_UP)
