"""The declarations of ``robustness`` and ``plan``, which take the layers, fields and options of the model they run."""

from dataclasses import replace

from ...catalog import Column, Field, Layer, Option, Output, ReportLayout, ReportTable, Tool, shared
from ...catalog.language import translatable
from ...catalog.prices import YEARLY
from .. import other_tools
from .model_tools import with_models

MODELS = {tool.model_name or tool.name: tool for tool in other_tools() if tool.simulation}
"""Every tool that declares a simulation. QGIS stores a choice by its position, so a new one must come last."""
GROUP = translatable("Decisions")
ALPHAS = (0.01, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3)  # Those of Medeiros (2015).

# fmt: off
_LOSS = replace(shared.LOSS, help="")
_BASE = (replace(shared.RANK, help="With the values as they are."), shared.CLASS, _LOSS)
_PERCENT = Column("percent", "Width", "%", "Of the values for which --vary names none.")
_SOBOL = (
    Column("s_first", "First-order Sobol index", help="The part of the loss's variance that knowing it would remove."),
    Column("s_total", "Total Sobol index", help="With its interactions."),
)

ROBUSTNESS = with_models(Tool(
    name="robustness",
    title="Robustness of a ranking",
    group=GROUP,
    help="Run the model many times on values that are each a little off, and find how far every rank moves and which "
    "input is worth measuring better (Medeiros 2015).",
    function="gisrisk.tools.planning.robustness_tool.robustness",
    standard_options=(),
    layers=(),
    options=(
        Option("vary", "Values to vary", "list", "NAME=PERCENT, as in: assumed=30; weights=20. NAME is a field, all, "
               "assumed, weights, curves, beliefs, a group, a price or prices. With no percent, each of 5, 10, 15 and "
               "20.", main=True),
        Option("together", "Values to vary for all assets at once", "list", "As for the values to vary, but with one "
               "factor a run for every asset, which is how a default is wrong. As in: throw_m=50.", main=True),
        Option("pattern", "Pattern of the paper", "choice", "A preset. With nothing else to vary, 1.",
               choices=tuple("12345678")),
        Option("runs", "Runs", "number", "For each width.", default=1000, low=1, high=1e9, main=True),
        Option("top", "Size of the top", "number", "For p_top.", default=10, low=1, high=1e9, main=True),
        Option("seed", "Seed", "number", "The same seed gives the same result.", default=0, high=2**32),
        Option("draws", "Distribution of the factors", "choice", "Triangular has half the variance.",
               default="triangular", choices=("triangular", "uniform")),
        Option("alpha", "Significance level", "number", "Of the runs that give the ranges of the parameters.",
               default=0.05, low=1e-6, high=1),
        Option("sobol", "Samples for Sobol indices", "number", "Rounded up to a power of 2; 0 for none.", default=512,
               high=2**16),
        *shared.SCALING,
    ),
    outputs=(
        Output("assets", "Robustness", "any", "Your rows. With several widths, of the widest.",
               (*_BASE, Column("p_keep", "Chance of keeping its rank", shown_as="percent"),
                Column("p_top", "Chance of being in the top", shown_as="percent"),
                Column("rank_p05", "Rank, 5 % point"), Column("rank_p95", "Rank, 95 % point"), *shared.AUDIT),
               of="assets", style="gisrisk.tools.planning.styles.chance_of_top",
               legend="gisrisk.tools.planning.styles.chance_of_top_legend"),
        Output("ranks", "Ranks held", "table", "How often each asset holds each rank; above 200 assets, in bins.",
               (shared.ROW, shared.ASSET, _PERCENT, replace(shared.RANK, help=""), Column("rank_to", "Up to rank"),
                Column("share", "Share of the runs"))),
        Output("tau", "Kendall's tau", "table", "Of each run's ranking with the base: a row a width.",
               (_PERCENT, Column("runs", "Runs", "count"),
                *(Column(name, title) for name, title in (
                    ("mean", "Mean"), ("median", "Median"), ("mode", "Mode"), ("min", "Least"), ("max", "Greatest"),
                    ("p05", "5 % point"), ("p95", "95 % point"), ("sd", "Standard deviation"))),
                *(Column(f"sig_{100 * alpha:02.0f}", f"Runs correlated at {alpha}", "fraction") for alpha in ALPHAS))),
        Output("parameters", "Parameters", "table", "What was varied. The indices are of the top assets together.",
               (_PERCENT, Column("name", "Parameter"), Column("width_pct", "Its width", "%"),
                Column("low_pct", "Lowest change", "%", "In the correlated runs."),
                Column("high_pct", "Highest change", "%"), *_SOBOL)),
        Output("sobol", "Sobol indices", "table", "Of each top asset's loss, for up to 50, at the widest width.",
               (shared.ROW, shared.ASSET, Column("name", "Parameter"), *_SOBOL)),
    ),
    report=ReportLayout(
        columns=("class", "loss", "p_keep", "p_top", "rank_p05", "rank_p95"),
        tables=(ReportTable("tau", ("percent", "runs", "mean", "median", "min", "max", "sd", "sig_05")),),
        findings="gisrisk.tools.planning.robustness_report.findings",
        charts="gisrisk.tools.planning.robustness_report.charts",
        ranking_is_known=True,
    ),
), MODELS)

_MEASURE = (
    replace(shared.ID, title="Measure", aliases=("measure", "medida", "name", "nome"), help="", main=False),
    Field("cost", "Cost for one asset", unit="money", high=1e15, aliases=("custo",)),
    Field("cost_km", "Further cost for a km", per=("km",), unit="money", high=1e15, help="For pipelines."),
    Field("changes", "Changes", "text", aliases=("change", "effect", "efeito"), required=True,
          help="As in: p_thrown=0.1; p_event*0.5."),
    Field("where", "Where it applies", "text", rule="everywhere", aliases=("applies", "applies_to", "onde"),
          help="On fields, your own columns, rank or class, as in: placement=road; volt_kv>1; owner=A|B."),
    Field("group", "Group", "text", aliases=("grupo",), help="An asset gets at most one measure of a group."),
    Field("life_y", "Life", unit="y", low=0.1, high=200, aliases=("vida_util",), help="In place of --life-y."),
)
_SPEND = Column("spend", "Cost of the work", "money")
_LOSS_AFTER = Column("loss_after", "Loss after the work", "utility a year")
_REMOVED = Column("removed", "Loss removed", "utility a year")
_DONE = (
    Column("measures", "Measures"), _SPEND, _LOSS_AFTER, _REMOVED,
    Column("priority", "Priority", help="1 removes the most for its cost."),
)
_AVOIDED = (
    Column("inj_cut", "Injuries avoided a year", optional=True),
    Column("money_cut", "Cost avoided a year", "money", "The fall in money_yr, which has the injuries in it.",
           optional=True),
    Column("bcr", "Benefit over cost", help="Discounted, over the life. Above 1, it pays.", optional=True),
)
_BUDGET = Column("budget", "Budget", "money")
_BY_RANK = Column("by_rank", "Removed by going down the ranking", "utility a year")

PLAN = with_models(Tool(
    name="plan",
    title="Plan a budget",
    group=GROUP,
    help="Choose the measures that remove the most loss for a budget, by running the model again with each package.",
    function="gisrisk.tools.planning.plan_tool.plan",
    standard_options=(),
    layers=(Layer("measures", "Measures", "table", "What can be done.", _MEASURE, role="rows", required=True),),
    options=(
        Option("budget", "Budget", "number", "In the currency of the measures.", high=1e15, main=True, required=True),
        Option("solve_s", "Time for the solver (s)", "number", "After it, the best plan so far is given, with its gap.",
               default=20, high=86_400),
        Option("life_y", "Life of a measure (years)", "number", "For benefit over cost. It does not change the plan.",
               default=20, low=0.1, high=200, main=True),
        Option("discount_pct", "Discount rate (% a year)", "number", "Net of inflation; likewise.", default=3.5,
               high=100, main=True),
    ),
    outputs=(
        Output("work", "Work list", "any", "The assets that get a measure, by priority.",
               (shared.ROW, shared.ASSET, *_DONE, *_BASE, *_AVOIDED), order="priority",
               style="gisrisk.tools.planning.styles.work", legend="gisrisk.tools.planning.styles.work_legend"),
        Output("assets", "Assets after the plan", "any", "All your rows.",
               (*_BASE, *_DONE, *YEARLY, *_AVOIDED, *shared.AUDIT), style="classes", of="assets"),
        Output("totals", "Totals", "table", "One row.",
               (_BUDGET, _SPEND, Column("assets", "Assets", "count"), _LOSS, _LOSS_AFTER, _REMOVED,
                Column("gap", "Gap to optimal", "fraction", "No plan removes more than this part more."), _BY_RANK,
                *_AVOIDED)),
        Output("curve", "Budget curve", "table", "From no money to twice the budget.",
               (_BUDGET, replace(_REMOVED, help="By the best plan that was found."),
                Column("bound", "Most that any plan removes", "utility a year"),
                replace(_BY_RANK, help="Each asset gets its most effective package, until one cannot be paid for."))),
        Output("benefits", "Benefit of each measure", "table",
               "For vaults and pipelines. Measures at one asset share what they avoid in proportion to what each would "
               "avoid alone.",
               (Column("measure", "Measure"), Column("assets", "Assets", "count"), _SPEND, *_AVOIDED,
                Column("life_y", "Life", "years"))),
    ),
    report=ReportLayout(
        ranked_by=(),
        columns=("measures", "spend", "inj_cut", "money_cut", "bcr", "removed", "loss_after", "rank"),
        tables=(ReportTable("benefits"),),
        findings="gisrisk.tools.planning.plan_report.findings",
        charts="gisrisk.tools.planning.plan_report.charts",
    ),
), MODELS)
# fmt: on

TOOLS = (ROBUSTNESS, PLAN)
