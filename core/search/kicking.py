"""A random change for a draft that breaks a rule, where cheap insertions would lead back to the same tours."""

from collections.abc import Sequence

from numpy.random import Generator

from .draft import Draft


def kick(draft: Draft, culprits: Sequence[int], rng: Generator) -> None:
    """Move one customer, if possible one of the nodes that a violation points to, to a random place."""
    problem = draft.problem
    suspects = [node for node in culprits if problem.nodes[node].kind == "customer"]
    customer = rng.choice(suspects if suspects and rng.random() < 0.8 else problem.customers)
    if draft.state.pool.is_left_out[customer]:
        return
    draft.remove(customer)
    tour = int(rng.integers(len(draft.state.length)))
    draft.insert(customer, tour, int(rng.integers(1, draft.state.length[tour])))
