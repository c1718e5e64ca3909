"""Small models with every option crossed: each call is refused with a cure, or agrees with `exact`.

Set GROWWALK_EXAMPLES to try more of them.
"""

import os
import warnings

import networkx as nx
import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy import stats

import growwalk as gw
from support import CLOSURES, RULES, gap

LINKS = [1, 1, 2, 3, stats.geom(0.5), lambda n: np.bincount([0, n - 1], minlength=n) / 2]
RATES = [1, 0.3, 0, lambda n: 0.3 * n, lambda n: max(6 - n, 0) / 2]
SHAPES = [nx.path_graph, nx.complete_graph, nx.wheel_graph, lambda n: nx.star_graph(n - 1)]
# The largest errors that the README states, for starts on which the closure is at home.
STATED = {"place": 0.035, "pair": 0.058, "refined": 0.058}
REPLICATES = 4000


@st.composite
def calls(draw):
    def one(*options):
        return draw(st.sampled_from(options))

    size = one(4, 5, 3, 2, 1)
    start = one(*SHAPES, lambda n: nx.gnp_random_graph(n, 0.4, seed=one(*range(20))))(size)
    rule = one(*RULES, *[gw.Growth(one(*LINKS), one(0.5, 0, 1), one(0, 0, 0.6, 1))] * 8)
    nodes = draw(st.permutations(range(size)))
    who = one({}, {"walker": nodes[0]}, {"walker": nodes[0]}, None)
    if who is None:
        count = one(*range(1, size + 1))
        who = {"walkers": one(count, nodes[:count]), "p_b": one(0, 0.5), "p_d": one(0, 0.3)}
    model = gw.Model(rule, one(1, 0.2, 6, 0, 80), one(*RATES), start=start, **who)
    t = draw(st.lists(st.sampled_from([1, 2, 0.3, 0]), min_size=1, max_size=3))
    options = {"n_max": size + one(2, 3 if size < 5 else 2, 1, 0), "by": one("node", "degree")}
    method = one("place", "place", *CLOSURES, "simulate", "by depth")
    return model, t, method, options | ({"by": "depth"} if method == "by depth" else {})


def walkers(result):
    """Over (t, N, column): the mean number of walkers."""
    return (result.occupied * (result.N if "k" in result.dims else 1)).values


def check_simulation(model, t, options, truth):
    found = gw.simulate(model, t, REPLICATES, seed=1, progress=False, **options)
    assert found.occupied.coords.equals(truth.occupied.coords)
    # A cell's count is at most n_max, which bounds its variance.
    most = options["n_max"] if "population" in truth else 1
    mean = walkers(truth).clip(min=0)
    allowed = 5 * np.sqrt(most * mean / REPLICATES) + 3 * most / REPLICATES * (mean > 1e-14)
    assert (abs(walkers(found) - mean) <= allowed + 1e-12).all()


def check_closure(model, t, closure, options, truth):
    with warnings.catch_warnings(record=True) as doubts:
        warnings.filterwarnings("always", category=UserWarning)
        found = gw.solve(model, t, closure, progress=False, **options)
    assert found.coords.equals(truth.coords) and set(found) == set(truth)
    crowd, start = "population" in truth, model.start.adjacency
    tolerance = 1e-3 if crowd and closure == "pair" else 1e-6
    assert all(values.min(skipna=False) > -tolerance for values in found.values())
    assert abs(found.lost - truth.lost).max() < 1e-9

    # What no closure touches: the law of the size, and without births that of the walkers' number.
    if crowd:
        error = found.population - truth.population
        assert abs(error.sum("m") if model.p_b else error).max() < tolerance
    if not model.p_b:
        assert abs((walkers(found) - walkers(truth)).sum(axis=2)).max() < tolerance
    # Nor the network, unless newcomers link to a walker.
    if "k" in truth.dims and not getattr(model.rule, "at_walker", model.rule == "wing"):
        error = found - truth
        assert abs(error.occupied + error.unoccupied).max() < tolerance

    complete = start.nnz == model.n0 * (model.n0 - 1)
    grows = options["n_max"] > model.n0 and model.p_g
    if (
        not (max(t) and (model.p_m or model.p_b))
        or (complete and (model.rule == "fcng" or not grows))
        or (closure == "place" and not grows)
    ):
        assert gap(found, truth) < 1e-6
    elif closure in STATED and not doubts and (complete or closure == "place"):
        error = abs((walkers(found) - walkers(truth)).sum(axis=1)).sum(axis=1) / 2
        assert (error <= STATED[closure] * walkers(truth).sum(axis=(1, 2)).max(initial=1)).all()


@pytest.mark.slow
@settings(max_examples=int(os.environ.get("GROWWALK_EXAMPLES", 80)))
@given(calls())
@example(
    (
        gw.Model(gw.Growth(2, at_walker=0.5), 1, 1, start=nx.path_graph(5), walker=0),
        *([1], "place", {"n_max": 8, "by": "node"}),
    )
)
def test_a_call_is_refused_with_a_cure_or_agrees_with_the_exact_answer(call):
    model, t, method, options = call
    truth = gw.exact(model, t, **options)
    assert truth.t.values.tolist() == t
    if method in ("simulate", "by depth"):
        check_simulation(model, t, options, truth)
        return
    try:
        check_closure(model, t, method, options, truth)
    except ValueError as refusal:
        # Only a crowd and preferential links are ever refused, and then the advice works.
        assert "population" in truth or getattr(model.rule, "preferential", 0)
        if "simulate" in str(refusal):
            check_simulation(model, t, options, truth)
        else:
            assert "Use closure='pair'" in str(refusal)
            check_closure(model, t, "pair", options, truth)
