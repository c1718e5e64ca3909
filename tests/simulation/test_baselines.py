"""The benchmark is fair only if its baselines simulate the same process."""

import dataclasses

import numpy as np
import pytest

import baselines
import growwalk as gw
from throughput import BASELINES, RULES, disagreement

pytestmark = pytest.mark.slow
T = np.array([0, 1, 2.5])


def disagreements(loop, model, rates):
    """With `simulate` for the model itself, and then with each of some rates 10% off."""
    replicates = 300_000 if model.walkers else 20_000
    call, counts = baselines.prepared(loop, model, T, 6, replicates)
    call()
    wrong = [dataclasses.replace(model, **{rate: 1.1 * getattr(model, rate)}) for rate in rates]
    runs = (gw.simulate(each, T, 10**6, 1, n_max=6) for each in [model, *wrong])
    return [disagreement(counts, replicates, run) for run in runs]


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("name", ["textbook numba", "igraph"])  # the third is lib/plain.py
def test_a_baseline_agrees_with_simulate_and_not_with_growth_ten_percent_off(name, rule):
    same, other = disagreements(BASELINES[name][0], gw.Model(rule, 1, 1, n0=2), ["p_g"])
    assert same < 5 < other


@pytest.mark.parametrize("rule", RULES)
def test_the_crowds_baseline_agrees_with_simulate_and_not_with_a_rate_ten_percent_off(rule):
    model = gw.Model(rule, 1, 1, n0=3, walkers=2, p_b=0.5, p_d=0.4)
    same, *others = disagreements(baselines.textbook_crowd, model, ["p_g", "p_b", "p_d"])
    assert same < 5 < min(others)


@pytest.mark.parametrize("rule", ["wing", baselines.BARABASI_ALBERT])
def test_the_textbook_loop_agrees_with_simulate_on_other_growth(rule):
    model, uniform = gw.Model(rule, 1, lambda size: size / 4, n0=3), gw.Growth(baselines.LINKS)
    call, counts = baselines.prepared(baselines.textbook, model, T, 7, 200_000)
    call()
    wrong = [{"rule": uniform}, {"p_g": lambda size: 1.1 * size / 4}]
    models = [model] + [dataclasses.replace(model, **change) for change in wrong]
    runs = (gw.simulate(each, T, 300_000, 1, n_max=7) for each in models)
    same, *others = (disagreement(counts, 200_000, run) for run in runs)
    assert same < 5 < min(others)


def test_the_crowds_baseline_moves_at_its_rate():
    model = gw.Model("wing", 1, 1, n0=3, walkers=2)
    same, other = disagreements(baselines.textbook_crowd, model, ["p_m"])
    assert same < 5 < other
