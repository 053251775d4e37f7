"""The routes of the page for dispatchers."""

from importlib.resources import files

from fastapi import APIRouter, Request, Response

from .limits import Refusal
from .routes import as_json, taking
from .uploads import ListBody, understood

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
        raise Refusal(404, f"the page has no file {name!r}")
    content = (files(__package__) / "static" / name).read_bytes()
    return Response(content, media_type=_MEDIA_TYPES[name], headers={"Content-Security-Policy": _POLICY})


@router.post("/v1/lists", openapi_extra=taking(ListBody))
async def read_list(request: Request) -> Response:
    """Read a stop list. Answer with its `columns`, and either `problem` and `notes` or, with status 400, `error`."""
    answer = await request.app.state.desk.call(understood, await request.body())
    return as_json(answer, 400 if "error" in answer else 200)
