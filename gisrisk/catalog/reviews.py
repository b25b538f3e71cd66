"""The declarations of the tools that judge and sum up a ranking."""

from .declarations import Tool

REVIEWS: "tuple[Tool, ...]" = ()
