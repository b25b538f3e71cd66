"""The declaration of ``elicit``."""

from dataclasses import replace

from ...catalog import Column, Field, Layer, Option, Output, ReportLayout, ReportTable, Tool, shared
from ...catalog.editions import EDITION
from ...catalog.language import translatable
from ..pipelines.declaration import PIPELINE_RISK
from ..vaults.declaration import VAULT_RISK

MODELS = {"vaults": VAULT_RISK, "pipelines": PIPELINE_RISK, "score": None}
"""The tool that each model's settings are for. The dimensions of score are the user's own columns."""

# fmt: off
_ANSWERS = Layer(
    "answers", "Answers", geometry="table", role="rows", required=True,
    help="A table with the columns question and answer.",
    fields=(
        Field("id", "Question", kind="text", aliases=("question", "pergunta"), help="Its key, such as human.worst."),
        Field("answer", "Answer", low=float("-inf"), aliases=("resposta",), help="Empty for a part that is skipped."),
    ),
)
_OPTIONS = (
    Option("model", "The model", kind="choice", main=True, required=True, choices=tuple(MODELS),
           help="What the settings are for. With score, the harms are your own columns."),
    Option("earlier", "Earlier settings", kind="file", main=True, choices=("none",),
           help="Whatever is not asked again is kept from this settings file."),
    replace(EDITION,
            help="Whose default curves stay where none is asked for. Without it: that of the earlier settings, or "
                 "else the newest. For pipelines with a table of scenarios, give 1."),
    shared.ENCODING,
    shared.DECIMAL,
    replace(shared.STRICT, title="Stop at a failed check", help="Fail rather than warn where answers disagree."),
)
_OUTPUTS = (
    Output(
        "settings", "Settings", geometry="document",
        help="The weights, curves and beliefs, as a settings file for the model.",
    ),
    Output(
        "implied", "What the answers imply", geometry="table",
        help="Read it before you use the settings.",
        columns=(
            Column("about", "About", help="A dimension, a field, or weights."),
            Column("measure", "Measure", help="attitude, weight, equal, check, mean, sd or fit."),
            Column("value", "Value", help="The figure in the sentence beside it."),
            Column("meaning", "Meaning", help="In words."),
        ),
    ),
)
# fmt: on

ELICIT = Tool(
    name="elicit",
    title="Ask for preferences",
    group=translatable("Decisions"),
    help="Turn answers to plain questions into a settings file: a manager's curves and weights, and an expert's belief "
    "about a value. On the command line it asks the questions itself if there is no table of answers, and "
    "--write-questions writes a table to fill in.",
    function="gisrisk.tools.elicit.tool.elicit",
    standard_options=(),
    lists_inputs=False,
    layers=(_ANSWERS,),
    options=_OPTIONS,
    outputs=_OUTPUTS,
    report=ReportLayout(tables=(ReportTable("implied", ("about", "meaning")),)),
)

TOOLS = (ELICIT,)
