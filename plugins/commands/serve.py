from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

import voltwing as vw

from ..shared.cores import cores


def serve(
    *,
    port: Annotated[int, typer.Option(metavar="N", min=0, max=65535, help="The port; 0 takes a free one.")] = 3000,
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Where to listen. Any but this machine's own needs a token.")
    ] = "127.0.0.1",
    token: Annotated[
        str | None, typer.Option(metavar="SECRET", envvar="VOLTWING_TOKEN", help="Ask every request for this token.")
    ] = None,
    allow_host: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="A host name by which the service is reached. Repeatable.")
    ] = None,
    jobs: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Where to keep the jobs; by default among the user's data.")
    ] = None,
    roads: Annotated[
        str | None, typer.Option(metavar="FILE.csv|URL", help="The road links or OSRM server for VROOM's requests.")
    ] = None,
    workers: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="How many jobs run at once; by default one for each core.")
    ] = None,
    queue: Annotated[int, typer.Option(metavar="N", min=0, help="How many requests may wait for a worker.")] = 32,
    max_mb: Annotated[float, typer.Option(metavar="MB", min=0, help="The largest request.")] = 32,
    max_seconds: Annotated[float, typer.Option(metavar="SECONDS", min=0, help="The longest search.")] = 600,
) -> None:
    """Answer over HTTP: a page, jobs, and VROOM's protocol."""
    if not (find_spec("fastapi") and find_spec("uvicorn")):
        raise vw.InputError("serve needs FastAPI and uvicorn; install them with: pip install 'voltwing[service]'")
    from platformdirs import user_data_path

    from ..service.guards import Access
    from ..service.limits import Limits
    from ..service.server import run

    access = Access(token=token, hosts={name.lower() for name in (host, *(allow_host or ()))})
    limits = Limits(workers=workers or cores(), queue=queue, megabytes=max_mb, seconds=max_seconds)
    run(host, port, jobs or user_data_path("voltwing") / "jobs", access, limits, roads)
