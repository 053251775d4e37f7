"""The checks see faults that need size, a second problem or a shared write, and pass their sound neighbours."""

import copy
import functools
import json
import pickle

import attrs
import numpy as np
import pytest
from command_line import EXAMPLES

import voltwing as vw
from voltwing.testing import ContractError, check_plugin, parametrize_with_checks

BY_SIZE, BY_ID, BY_PLACES, BY_PROBLEM = {}, {}, {}, {}
LAST = None


def ranking(problem):
    return np.argsort(-problem.truck_min[problem.depot] - 3 * problem.weights, kind="stable")


def take(draft, ranks, count):
    draft.remove(ranks[np.isin(ranks, draft.served)][:count])


def twenty_at_most(draft, rng):
    for customer in draft.unserved[:20]:
        draft.insert(customer)


def counts_in_bytes(draft, rng):
    for customer in draft.unserved.astype(np.int8):
        draft.insert(customer)


def trusts_the_neighbours(draft, count, rng):
    for centre in draft.served[:1]:
        near = [centre, *draft.nearest(centre)]
        draft.remove([near[rank] for rank in range(count)])


def knows_three_vans(draft, count, rng):
    sizes = [0, 0, 0]
    for tour, order in enumerate(draft.orders):
        sizes[tour] = len(order)
    draft.remove(draft.served[:count])


def by_size(draft, count, rng):
    take(draft, BY_SIZE.setdefault(len(draft.problem.nodes), ranking(draft.problem)), count)


def by_id(draft, count, rng):
    take(draft, BY_ID.setdefault((id(draft.problem), len(draft.problem.nodes)), ranking(draft.problem)), count)


def by_places(draft, count, rng):
    take(draft, BY_PLACES.setdefault(draft.problem.truck_min.tobytes(), ranking(draft.problem)), count)


def until_the_size_changes(draft, count, rng):
    global LAST
    if LAST is None or len(LAST) != len(draft.problem.nodes):
        LAST = ranking(draft.problem)
    take(draft, LAST, count)


@functools.cache
def shelf(size):
    return {}


def through_functools(draft, count, rng):
    take(draft, shelf(len(draft.problem.nodes)).setdefault("ranks", ranking(draft.problem)), count)


@attrs.define
class InASlot:
    ranks: object = ()

    def __call__(self, draft, count, rng):
        if len(self.ranks) != len(draft.problem.nodes):
            self.ranks = ranking(draft.problem)
        take(draft, self.ranks, count)


def writing(write):
    def operator(draft, count, rng):
        draft.remove(draft.served[:count])
        write(draft, rng)

    return operator


def reseeds(draft, rng):
    rng.bit_generator.state = np.random.default_rng(12345).bit_generator.state


FAULTY = [
    (twenty_at_most, "serves_everyone"),
    (counts_in_bytes, "raises_nothing"),
    (trusts_the_neighbours, "raises_nothing"),
    (knows_three_vans, "raises_nothing"),
    *[(each, "forgets_other_problems") for each in (by_size, by_id, by_places, until_the_size_changes)],
    (through_functools, "forgets_other_problems"),
    (InASlot(), "forgets_other_problems"),
    (writing(lambda draft, rng: draft.state.nearest.sort()), "raises_nothing"),
    (writing(lambda draft, rng: draft.state.road_min.fill(1)), "raises_nothing"),
    (writing(lambda draft, rng: draft.problem.curves.clear()), "raises_nothing"),
    (writing(lambda draft, rng: draft.state.place_of.fill(1)), "conserves_customers"),
    (writing(lambda draft, rng: rng.shuffle(draft.state.sweep)), "leaves_the_search_untouched"),
    (writing(lambda draft, rng: setattr(draft.state, "best_objective", 0)), "leaves_the_search_untouched"),
    (writing(reseeds), "leaves_the_search_untouched"),
    (writing(lambda draft, rng: vars(draft.problem).update(mine=1)), "leaves_input_untouched"),
    (writing(lambda draft, rng: draft.problem.customers.setflags(write=True)), "leaves_input_untouched"),
]


@pytest.mark.parametrize(("operator", "rule"), FAULTY)
def test_a_faulty_operator_is_caught(operator, rule):
    with pytest.raises(ContractError) as caught:
        check_plugin(operator, examples=15, shrink=False)
    assert caught.value.rule == rule


def test_a_stale_cache_is_caught_after_the_other_rules_have_filled_it():
    cache = {}

    def operator(draft, count, rng):
        take(draft, cache.setdefault(len(draft.problem.nodes), ranking(draft.problem)), count)

    @parametrize_with_checks([operator], examples=10, shrink=False)
    def checks(plugin, check):
        check(plugin)

    by_rule = {case.id.split("-")[-1]: case.values[1] for case in checks.pytestmark[0].args[1]}
    by_rule["raises_nothing"](operator)
    with pytest.raises(ContractError):
        by_rule["forgets_other_problems"](operator)


cached_ranking = functools.lru_cache(ranking)


def with_lru_cache(draft, count, rng):
    take(draft, cached_ranking(draft.problem), count)


def by_problem(draft, count, rng):
    take(draft, BY_PROBLEM.setdefault(draft.problem, ranking(draft.problem)), count)


class WithOwnState:
    def __init__(self):
        self.sizes = []
        self.problem = None

    def __call__(self, draft, count, rng):
        self.sizes.append(len(draft.served))
        if self.problem is not draft.problem:
            self.problem = draft.problem
            self.ranks = ranking(draft.problem)
        take(draft, self.ranks, count)


def looks_ahead(draft, count, rng):
    trial = copy.deepcopy(draft)
    trial.remove(trial.served[:count])
    chosen = trial.unserved
    trial.settle()
    draft.remove(chosen)


@pytest.mark.parametrize("operator", [with_lru_cache, by_problem, looks_ahead])
def test_a_sound_operator_passes(operator):
    check_plugin(operator, examples=10)


def test_an_operator_keeps_its_own_state_through_the_checks():
    check_plugin(operator := WithOwnState(), examples=10)
    assert min(operator.sizes) == 0 and max(operator.sizes) == 300


def test_a_given_number_of_customers_is_not_exceeded():
    check_plugin(operator := WithOwnState(), examples=5, customers=(1, 3))
    assert max(operator.sizes) <= 3


@pytest.mark.parametrize("name", ["index", "curves", "chargers", "solver_settings"])
def test_a_problems_mappings_are_read_only_also_after_pickling(name):
    problem = pickle.loads(pickle.dumps(vw.read(EXAMPLES / "problem.json")))
    mapping = getattr(problem, name)
    for write in mapping.clear, lambda: mapping.update(a=1), lambda: mapping.__setitem__("a", 1):
        with pytest.raises(TypeError, match="read-only"):
            write()
    own = copy.copy(mapping)
    own["a"] = 1
    assert own == mapping | {"a": 1} and json.loads(json.dumps(problem.index)) == problem.index
