"""The default solver, and the rules of selection and acceptance."""

import voltwing as vw


@vw.hookimpl
def voltwing_solvers() -> "list[type[vw.Solver]]":
    from .alns import Alns

    return [Alns]


@vw.hookimpl
def voltwing_selections() -> "list[type[vw.Selection]]":
    from .roulette import Roulette

    return [Roulette]


@vw.hookimpl
def voltwing_acceptances() -> "list[type[vw.Acceptance]]":
    from .annealing import Annealing
    from .hill_climbing import HillClimbing
    from .late_acceptance import LateAcceptance
    from .record_to_record import RecordToRecord

    return [Annealing, HillClimbing, LateAcceptance, RecordToRecord]
