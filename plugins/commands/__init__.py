"""Subcommands of `voltwing`."""

from collections.abc import Callable

import voltwing as vw


@vw.hookimpl
def voltwing_commands() -> list[Callable[..., None]]:
    from .check import check
    from .convert import convert
    from .init import init
    from .plugins import plugins
    from .replan import replan
    from .serve import serve
    from .simulate import simulate
    from .solve import solve

    return [solve, check, simulate, replan, serve, convert, init, plugins]
