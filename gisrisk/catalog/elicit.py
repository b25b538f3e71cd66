"""The declaration of ``elicit``."""

from .declarations import Tool

ELICITING: "tuple[Tool, ...]" = ()
