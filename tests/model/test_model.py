import copy
import dataclasses
import pickle
from collections import Counter
from functools import partial

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import growwalk as gw
from support import PAW, RULES, gap

METHODS = {
    "simulate": partial(gw.simulate, replicates=300, seed=1),
    "solve": gw.solve,
    "exact": gw.exact,
}
every_method = pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
SPELLED_OUT = {
    "fcng": gw.Growth(lambda n: np.eye(n)[-1]),
    "rdng": gw.Growth(lambda n: [1 / n] * n),
    "rng": gw.Growth(1, 0),
    "wing": gw.Growth(1, 1),
}


@pytest.mark.slow
@every_method
@pytest.mark.parametrize("by", ["degree", "node"])
@pytest.mark.parametrize("rule", RULES)
def test_the_papers_rules_written_as_growth_give_the_same_results(rule, by, method):
    named, spelled = (gw.Model(r, 1, 1, n0=3) for r in (rule.upper(), SPELLED_OUT[rule]))
    assert method(named, [1, 2], n_max=6, by=by).equals(method(spelled, [1, 2], n_max=6, by=by))


def test_a_distribution_is_conditioned_and_an_integer_is_capped():
    def conditioned(n):
        weights = stats.poisson.pmf(np.arange(1, n + 1), 3)
        return weights / weights.sum()

    def result(degree):
        return gw.exact(gw.Model(gw.Growth(degree), 1, 1, n0=1), 2, n_max=5)

    assert gap(result(stats.poisson(3)), result(conditioned)) < 1e-14
    assert gap(result(3), result(lambda n: np.eye(n)[min(3, n) - 1])) == 0


@every_method
@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("n0", [1, 2, 5])
@pytest.mark.parametrize(("p_m", "p_g", "t"), [(0, 0, 3), (2, 0, 3), (2, 1, 0), (0, 1, 0)])
def test_a_network_that_has_not_grown_is_the_complete_graph(p_m, p_g, t, n0, rule, method):
    result = method(gw.Model(rule, p_m, p_g, n0), t)
    assert result.N.values.tolist() == [n0]
    cell = result.sel(t=t, N=n0, k=n0 - 1)
    found = list(map(float, (cell.occupied, cell.unoccupied, cell.lost)))
    assert found == pytest.approx([1 / n0, 1 - 1 / n0, 0], abs=1e-9)


@every_method
def test_integer_and_numpy_arguments_mean_the_same(method):
    plain = method(gw.Model("wing", 2.0, 1.0, 3), [0.0, 2.0], n_max=6)
    model = gw.Model(np.str_("Wing"), np.float32(2), np.array(1), np.int8(3))
    assert method(model, np.array([0, 2], np.uint8), n_max=np.int64(6)).identical(plain)
    assert method(gw.Model("wing", 2, 1, 3.0), range(0, 3, 2), n_max=6.0).identical(plain)


@every_method
def test_times_come_back_in_the_order_given(method):
    model = gw.Model("rng", 1, 1)
    mixed = method(model, [2, 0.5, 2], n_max=7)
    assert mixed.identical(method(model, [0.5, 2], n_max=7).isel(t=[1, 0, 1]))


def test_the_default_cut_is_the_smallest_that_loses_under_1e_8():
    result = gw.solve(gw.Model("rng", 0, 2), 5)
    assert result.lost.item() < 1e-8 <= stats.poisson.sf(result.n_max - 6, 10)


@pytest.mark.parametrize("make", [np.random.default_rng, np.random.SeedSequence, np.random.PCG64])
def test_a_numpy_generator_is_a_seed_and_the_result_records_what_repeats_it(make):
    def run(seed):
        return gw.simulate(gw.Model("rng", 1, 1), 1, 200, seed)

    seed = make(5)
    first, second = run(seed), run(seed)
    assert first.identical(run(make(5)))
    assert first.identical(run(first.seed))
    assert not first.equals(run(make(6)))
    # A generator moves on with use, and a sequence does not.
    assert first.equals(second) == (make is np.random.SeedSequence)


def test_a_model_is_a_value():
    model = gw.Model("wing", 1, 1, start=PAW, walker="c")
    assert pickle.loads(pickle.dumps(model)) == copy.deepcopy(model) == model
    assert {model: 1}[gw.Model("WING", 1.0, 1, start=PAW.copy(), walker="c")] == 1
    assert dataclasses.replace(model, p_m=2) == gw.Model("wing", 2, 1, start=PAW, walker="c")
    assert model != gw.Model("wing", 1, 1, start=nx.path_graph("abcd"), walker="c")


def test_a_crowd_is_a_value():
    crowd = gw.Model("wing", 1, 1, start=PAW, walkers=iter("ca"), p_b=1)
    assert crowd.walkers == ("c", "a")
    assert pickle.loads(pickle.dumps(crowd)) == dataclasses.replace(crowd) == crowd
    assert (
        len({crowd, *(dataclasses.replace(crowd, **{x: 2}) for x in ("p_b", "p_d", "walkers"))})
        == 4
    )
    assert repr(crowd).endswith("walkers=('c', 'a'), p_b=1.0, p_d=0.0)")


@pytest.mark.filterwarnings("ignore:The default closure")
@every_method
@pytest.mark.parametrize(("new", "old"), [(1, None), (["c"], "c")])
def test_a_crowd_of_one_that_neither_divides_nor_dies_is_one_walker(new, old, method):
    crowd = gw.Model("wing", 1, 1, start=PAW, walkers=new, p_b=0, p_d=0)
    single = gw.Model("wing", 1, 1, start=PAW, walker=old)
    assert crowd == single
    assert method(crowd, 1, n_max=6).identical(method(single, 1, n_max=6))


@pytest.mark.parametrize("kind", [dict, Counter])
def test_a_law_for_the_walkers_start_is_not_taken_for_a_crowd(kind):
    with pytest.raises(TypeError, match=r"^walkers.*not a mapping.*walker="):
        gw.Model("wing", 1, 1, walkers=kind({1: 0.9, 2: 0.1}))
    with pytest.raises(ValueError, match=r"^walkers"):
        gw.Model("wing", 1, 1, walkers=pd.Series({1: 0.9, 2: 0.1}))
