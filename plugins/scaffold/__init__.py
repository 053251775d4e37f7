"""`voltwing new-plugin`, which writes a package to start from."""

from collections.abc import Callable

import voltwing as vw


@vw.hookimpl
def voltwing_commands() -> list[Callable[..., None]]:
    from .new_plugin import new_plugin

    return [new_plugin]
