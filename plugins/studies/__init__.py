"""Studies: generated problems, and batches and sweeps on one machine or many."""

from collections.abc import Callable

import voltwing as vw


@vw.hookimpl
def voltwing_commands() -> list[Callable[..., None]]:
    from .commands import batch, generate, sweep

    return [generate, batch, sweep]
