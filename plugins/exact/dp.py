import attrs

import voltwing as vw

from .label_backend import LabelBackend


@attrs.frozen(kw_only=True)
class DynamicProgram(LabelBackend):
    """A label search over sets of customers, for every charger, constraint and fleet. An iteration is one sweep."""

    name = "dp"

    def _fixed_bytes(self, problem: vw.Problem) -> int:
        trucks = min(problem.truck.count, len(problem.customers))
        return super()._fixed_bytes(problem) + (trucks > 1) * 8 * trucks * 2 ** len(problem.customers)

    def _search(self, run: vw.Run, memory_bytes: int) -> str | None:
        with vw.off_the_clock():
            from .labelling.atlas import chart
            from .labelling.fleet import FleetProof
            from .labelling.proof import Proof, offering

        proof: Proof | FleetProof
        if run.problem.tables.trucks > 1:
            proof = FleetProof(run, memory_bytes)
        else:
            atlas = chart(run.problem, run.problem.customers)
            proof = Proof(run, atlas, memory_bytes, run.objective, offering(run), run.prove)
        proof.complete()
        return proof.obstacle
