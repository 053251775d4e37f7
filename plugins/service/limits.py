"""What the service takes on, and how it says no."""

import attrs

DEFAULT_S = 5.0
"""The search of a request without any limit, which is as long as that of `voltwing solve`."""
COMPILING_S = 600.0
"""What a task may take beyond the limit on searching, as a first solve compiles its kernels."""
MOST_DAYS = 100_000
"""Of a simulation. They give a chance to a third of a percentage point."""
MOST_KEPT = 1_000
"""The jobs in the folder. The oldest make room, so that the disk does not fill."""


@attrs.frozen(kw_only=True)
class Limits:
    """The `workers` that solve, the requests that may wait in the `queue`, a body's size and a search's length."""

    workers: int
    queue: int
    megabytes: float
    seconds: float


class Refusal(Exception):
    """A request that is answered with an HTTP `status` and a `message` for the user."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(status, message)
        self.status = status
        self.message = message
