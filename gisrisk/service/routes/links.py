"""Links and paging."""

from typing import Annotated

from fastapi import Query, Request

from gisrisk.service.descriptions import Json

OGC_REL = "http://www.opengis.net/def/rel/ogc/1.0/"
MOST = 10_000
Limit = Annotated[int, Query(ge=1, description=f"Over {MOST:,} counts as {MOST:,}.")]
Offset = Annotated[int, Query(ge=0, le=2**53, description="How many to skip.")]


def base_of(request: Request) -> str:
    return str(request.base_url).rstrip("/")


def link(request: Request, path: str, rel: str, media: str = "application/json") -> Json:
    return {"href": base_of(request) + path, "rel": rel, "type": media}


def paging(request: Request, following: int | None, media: str = "application/json") -> list[Json]:
    """``following`` is the offset of the next page, if there is one."""
    urls = {"self": request.url} | ({"next": request.url.include_query_params(offset=following)} if following else {})
    return [{"href": str(url), "rel": rel, "type": media} for rel, url in urls.items()]
