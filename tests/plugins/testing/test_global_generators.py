import random

import attrs
import numpy as np
import pytest

import voltwing as vw


def seldom_from_numpy(draft, count, rng):
    if rng.random() < 0.005:
        np.random.random()
    draft.remove(draft.served[:count])


def unseen_from_python(draft, rng):
    for customer in sorted(draft.unserved, key=lambda customer: customer + random.random() / 2):
        draft.insert(customer)


@attrs.frozen
class Moody(vw.Constraint):
    name = "moody"

    def shape(self, problem, rules):
        rules.loops = np.random.random() < 2


@pytest.mark.parametrize(
    ("plugin", "generator"),
    [(seldom_from_numpy, "numpy.random"), (unseen_from_python, "the module random"), (Moody, "numpy.random")],
)
def test_a_draw_from_a_global_generator_is_caught_even_if_the_result_repeats(plugin, generator):
    with pytest.raises(vw.testing.ContractError, match=f"global generator of {generator}") as caught:
        vw.testing.check_plugin(plugin, shrink=False)
    assert caught.value.rule == "repeats"
