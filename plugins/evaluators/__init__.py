"""The evaluators: each turns a draft's orders into tours, and prices a change, for the problems that it suits."""

import voltwing as vw


@vw.hookimpl
def voltwing_evaluators() -> "list[type[vw.Evaluator]]":
    from .drives.evaluator import Drives
    from .sorties.evaluator import Sorties
    from .split.evaluator import Split

    return [Drives, Sorties, Split]
