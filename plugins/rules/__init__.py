"""The rules along a tour, as the search knows them. The replay defines them, and tests hold these to it.

Evaluators price insertions from the `clock`, the `load` and the `energy`, and so call those files' kernels directly.
Any further rule, such as `resource`, is a `Rule` that they follow without knowing it.
"""

import voltwing as vw


@vw.hookimpl
def voltwing_rules() -> "list[type[vw.kernels.Rule]]":
    from .resource import Resource

    return [Resource]
