"""Links and paging."""

from typing import Annotated

from fastapi import Query, Request

from gisrisk.service.descriptions import Json

OGC_REL = "http://www.opengis.net/def/rel/ogc/1.0/"
MOST_ITEMS = 10_000
Limit = Annotated[int, Query(ge=1, description=f"Over {MOST_ITEMS:,} counts as {MOST_ITEMS:,}.")]
Offset = Annotated[int, Query(ge=0, le=2**53, description="How many to skip.")]


def base_url(request: Request) -> str:
    return str(request.base_url).rstrip("/")


def link(request: Request, path: str, rel: str, media_type: str = "application/json") -> Json:
    return {"href": base_url(request) + path, "rel": rel, "type": media_type}


def page_links(
    request: Request, next_offset: int = 0, total: int = 0, media_type: str = "application/json"
) -> list[Json]:
    """A link to this page, and one to the next if ``total`` items reach beyond ``next_offset``."""
    urls = {"self": request.url}
    if next_offset < total:
        urls["next"] = request.url.include_query_params(offset=next_offset)
    return [{"href": str(url), "rel": rel, "type": media_type} for rel, url in urls.items()]
