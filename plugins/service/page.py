"""The routes of the page for dispatchers."""

from importlib.resources import files
from typing import Annotated, Any

from fastapi import APIRouter, Body, Response

import voltwing as vw

from .uploads import understood

router = APIRouter()

_MEDIA_TYPES = {
    "index.html": "text/html",
    "page.css": "text/css",
    "page.js": "text/javascript",
    "example.csv": "text/csv",
}
_POLICY = (
    "default-src 'none'; script-src 'self' 'unsafe-inline'; style-src 'self' 'unsafe-inline'; img-src data:;"
    " connect-src 'self'; frame-src blob:; frame-ancestors 'self'; base-uri 'none'; form-action 'none'"
)
"""Nothing comes from elsewhere. The report inherits this in its frame, and has its script and style inline."""


@router.get("/", include_in_schema=False)
def page() -> Response:
    """The page itself."""
    return static("index.html")


@router.get("/static/{name}", include_in_schema=False)
def static(name: str) -> Response:
    """The page's file of that `name`."""
    if name not in _MEDIA_TYPES:
        return _json({"error": f"the page has no file {name!r}"}, 404)
    content = (files(__package__) / "static" / name).read_bytes()
    headers = {"Content-Security-Policy": _POLICY, "Cache-Control": "no-cache"}
    return Response(content, media_type=_MEDIA_TYPES[name], headers=headers)


@router.post("/v1/lists")
def read_list(upload: Annotated[dict[str, Any], Body()]) -> Response:
    """Turn a stop list into a problem.

    The `upload` has the file's `name` and its `content` in base64, and may have `columns`, `depot` and `settings`.
    The answer has `columns`, and either `problem` and `notes` or, with status 400, `error`.
    """
    answer = understood(upload)
    return _json(answer, 400 if "error" in answer else 200)


def _json(document: dict[str, Any], status: int) -> Response:
    return Response(vw.to_json(document).encode(errors="replace"), status, media_type="application/json")
