"""The declaration of ``line-reliability``."""

from dataclasses import replace

from ...catalog import Column, Field, Layer, Noun, Option, Output, ReportLayout, ReportTable, Sample, Tool, shared
from .cascade_declaration import GROUP

PAPER = "Cordeiro et al. (2008)"
_MEDIAN = f"the median in {PAPER}"
_FROM_LINE = "Else that of its line."

# fmt: off
CAUSES = {  # Each with the kinds of failure that table 1 of the paper puts in it.
    "construction": ("construcao", "const", "design", "ageing", "aging", "envelhecimento", "falha_de_projeto",
                     "falha_de_construcao", "mechanical_overload", "sobrecarga_mecanica"),
    "intrinsic": ("causa_propria", "propria", "short_circuit", "curto_circuito", "curto_circuito_fase_terra",
                  "electrical_overload", "sobrecarga_eletrica"),
    "environment": ("environmental", "meio_ambiente", "ambiente", "amb", "weather", "lightning", "descarga_atmosferica",
                    "wind", "storm", "vendaval", "vibracao_eolica", "pollution", "poluicao_ambiental", "flood",
                    "enchente", "vegetation", "vegetacao"),
    "maintenance": ("manutencao", "manut", "falha_de_manutencao", "hot_spot", "ponto_quente", "corrosion", "oxidacao",
                    "fatigue", "fadiga"),
    "third_party": ("third_parties", "terceiros", "terc", "vandalism", "vandalismo", "interferencia_de_terceiros"),
}
_VOLT = Field("volt_kv", "Voltage", unit="kV", low=0.1, high=1200, default=138, source=_MEDIAN, main=True,
              aliases=("kv", "voltage", "vn_kv", "tensao"))
_LENGTH = Field("length_km", "Length", unit="km", low=0.0001, high=5000, default=99.2, source=_MEDIAN, main=True,
                aliases=("extensao", "comprimento"),
                help="Measured on any line.")
_CAUSE = Field("cause", "Cause of failure", kind="choice", choices=CAUSES, aliases=("causa", "falha"))
_LINE_FIELDS = (
    replace(shared.ID, aliases=("line", "line_id", "linha", *shared.ID.aliases)),
    _VOLT,
    _LENGTH,
    replace(_CAUSE, rule="the worst", help="Without it a line has a curve for each, and is ranked by the worst."),
)
_HISTORY_FIELDS = (
    Field("line", "Line", kind="text", aliases=("line_id", "linha", "id")),
    Field("days", "Time in service", unit="days", high=1e5, required=True, main=True, aliases=("dias", "tempo"),
          help="Until the failure, or until the record ends."),
    replace(_VOLT, default=None, main=False, help=_FROM_LINE),
    replace(_LENGTH, default=None, main=False, help=_FROM_LINE),
    _CAUSE,
    Field("failed", "Failed", kind="flag", default=True, aliases=("event", "observed", "falhou"),
          help="No for a line that was still working."),
    Field("censored", "Still working", kind="flag", aliases=("censurado",), help="In place of failed."),
)
_LAYERS = (
    Layer(
        "lines", "Lines", geometry="line", role="rows", required=True, may_lack_place=True,
        help="A layer or a table.",
        fields=_LINE_FIELDS,
    ),
    Layer(
        "history", "History", geometry="table", role="rows",
        help="A row for each spell in service.",
        fields=_HISTORY_FIELDS,
    ),
)

_OPTIONS = (
    Option("months", "Months on the curves", kind="list", default="1,6,12,24,36,48,60,120", main=True,
           help="Of 30 days each."),
    Option("fit", "Fit to use", kind="choice", default="auto", choices=("auto", "gamma", "weibull"),
           help="With a history. auto is weibull if some lines had not failed yet, and else gamma."),
)
_MODEL = Column("model", "Model")
_OUTPUTS = (
    Output(
        "lines", "Line reliability", geometry="line", of="lines",
        help="Your lines, ranked.",
        style="classes",
        columns=(
            replace(shared.RANK, help="1 is the likeliest to fail within a year."),
            shared.CLASS,
            Column("p_year", "Chance of a failure", unit="within 12 months", shown_as="percent"),
            Column("rate_y", "Equivalent rate", unit="failures a year", help="The steady rate with that chance."),
            Column("typical_d", "Typical time to failure", unit="days", help="exp(mu). It is not the mean."),
            Column("median_d", "Median time to failure", unit="days"),
            *shared.AUDIT,
        ),
    ),
    Output(
        "curves", "Curves", geometry="table",
        help="Each line at each time.",
        columns=(
            shared.ROW,
            shared.ASSET,
            Column("cause", "Cause"),
            Column("months", "Time", unit="months"),
            Column("reliab", "Reliability", shown_as="percent", help="The chance of lasting that long."),
            Column("hazard", "Hazard", unit="failures a day", help="Of a line that has lasted that long."),
        ),
    ),
    Output(
        "terms", "Coefficients", geometry="table",
        help="With a history: of the mean or the scale of ln(days).",
        columns=(
            _MODEL,
            Column("term", "Term"),
            Column("estimate", "Estimate"),
            Column("std_error", "Standard error"),
            Column("p_value", "Two-sided p"),
            Column("published", "Published value"),
        ),
    ),
    Output(
        "fits", "Fits", geometry="table",
        help="With a history: one row a model.",
        columns=(
            _MODEL,
            Column("used", "Used for the curves"),
            Column("records", "Records", unit="count"),
            Column("failures", "Failures", unit="count"),
            Column("shape", "Shape"),
            Column("dispersion", "Dispersion", help="Pearson's. The gamma's shape is its inverse."),
            Column("deviance", "Deviance"),
            Column("null_dev", "Deviance without terms"),
            Column("dof", "Degrees of freedom"),
            Column("aic", "AIC", help="Of the days themselves. Compare two only if their records are the same."),
        ),
    ),
    Output(
        "residuals", "Residuals", geometry="table", of="history",
        help="Your history, with the diagnostics of the gamma fit.",
        columns=(
            Column("fitted", "Fitted ln(days)"),
            Column("anscombe", "Anscombe residual"),
            Column("dev_resid", "Deviance residual"),
            Column("leverage", "Leverage"),
            Column("cook", "Cook's distance"),
            *shared.AUDIT[1:],  # The note and the problem.
        ),
    ),
)
# fmt: on

LINE_RELIABILITY = Tool(
    name="line-reliability",
    title="Line reliability",
    group=GROUP,
    help=f"Give the chance that each transmission line lasts a given time, by the model of {PAPER} or by a fit to "
    "your own history.",
    function="gisrisk.tools.network.reliability_tool.line_reliability",
    layers=_LAYERS,
    options=_OPTIONS,
    outputs=_OUTPUTS,
    report=ReportLayout(
        ranked={"lines": Noun("line", "lines")},
        ranked_by=("p_year", "rate_y"),
        columns=("class", "p_year", "rate_y", "median_d"),
        tables=(
            ReportTable("fits", ("model", "used", "records", "failures", "shape", "deviance", "dof", "aic")),
            ReportTable("terms"),
        ),
        charts="gisrisk.tools.network.reliability_report.charts",
    ),
    sample=Sample(
        name="network",
        title="Reliability of CHESF's lines",
        credit="Failures of CHESF's lines, from Cordeiro, Prudente and Cristino (2008).",
        layers={"lines": "network/chesf_lines.csv", "history": "network/chesf_failures.csv"},
        options={"months": "0.25,0.5,1,1.5,2,3,4,6,9,12,18,24,36,48,60"},
        picture="gisrisk.tools.network.sample.reliability_picture",
        table="gisrisk.tools.network.sample.reliability_table",
    ),
)

TOOLS = (LINE_RELIABILITY,)
