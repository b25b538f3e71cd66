"""What each tool takes and gives, declared once for every front end. Internal.

QGIS loads this package from inside the plugin's folder, so it uses the standard library and relative imports only,
and runs on Python 3.9.
"""

from .cables import CABLE_FIT, CABLE_RISK
from .cascade import CASCADE_RISK
from .elicit import ELICITING
from .export import EXPORT
from .lightning import LIGHTNING
from .pipelines import PIPELINE_RISK
from .reliability import LINE_RELIABILITY
from .report import REPORT
from .reviews import REVIEWS
from .scores import SCORE_LAYER
from .studies import PLAN, ROBUSTNESS
from .vaults import VAULT_RISK

_SUBJECTS = (VAULT_RISK, *LIGHTNING, CABLE_RISK, CABLE_FIT, PIPELINE_RISK, CASCADE_RISK, LINE_RELIABILITY)
TOOLS = {tool.name: tool for tool in (*_SUBJECTS, SCORE_LAYER, ROBUSTNESS, PLAN, *ELICITING, *REVIEWS, REPORT, EXPORT)}
