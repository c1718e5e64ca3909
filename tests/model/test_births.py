"""The law of the size, for rates that depend on it."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg, stats

import growwalk as gw
from growwalk.model import births
from growwalk.model.request import Request


def request(p_g, t, n_max=None):
    return Request.checked(gw.Model("rng", 1, p_g), t, n_max, "degree")


@given(st.lists(st.sampled_from([1e-3, 0.5, 1, 7, 300]), min_size=1, max_size=60), st.booleans())
def test_the_law_is_the_exponential_of_the_generator(rates, ends):
    rates, times = np.array(rates + [0.0] * ends), np.array([0, 1e-6, 0.3, 0.4, 2, 50])
    generator = np.diag(rates, 1) - np.diag(np.append(rates, 0))
    truth = [linalg.expm(generator * t)[0] for t in times]
    assert abs(births.law(rates, times) - truth).max() < 1e-11


@pytest.mark.slow
@pytest.mark.parametrize("t", [np.linspace(0, 2, 700), [3, 8]], ids=["many times", "many nodes"])
def test_exponential_growth_is_negative_binomial(t):
    asked = request(lambda n: n, t)
    law = stats.nbinom(5, np.exp(-asked.t[:, None]))
    assert abs(asked.size_law(asked.t[:, None]) - law.pmf(asked.sizes - 5)).max() < 1e-12
    assert abs(asked.lost() - law.sf(asked.n_max - 5)[:, 0]).max() < 1e-12
    assert 1e-10 < asked.lost()[-1] < 1e-8
    assert asked.arrivals == pytest.approx(law.mean()[-1].item(), rel=1e-6)


@pytest.mark.slow
def test_a_law_that_is_sharp_is_resolved():
    """Each of 20,000 empty places fills at rate 1."""
    asked = request(lambda n: 20_005 - n, 0.7)
    law = stats.binom(20_000, -np.expm1(-0.7))
    assert abs(asked.size_law(0.7) - law.pmf(asked.sizes - 5)).max() < 1e-12
    assert asked.arrivals == pytest.approx(law.mean(), rel=1e-5)


def test_the_default_cut_is_the_smallest_that_loses_under_1e_8():
    assert request(lambda n: 2, 5).n_max == request(2, 5).n_max
    arrivals = request(lambda n: n / 4, 5).n_max - 5
    law = stats.nbinom(5, np.exp(-5 / 4))
    assert law.sf(arrivals) < 1e-8 <= law.sf(arrivals - 1)
    assert request(lambda n: n**2, 0).n_max == 5


@pytest.mark.parametrize("n_max", [None, 50])
@pytest.mark.parametrize("method", [gw.simulate, gw.solve, gw.exact])
def test_no_size_is_asked_for_after_growth_ends(method, n_max):
    rule = gw.Growth(lambda n: {5: np.eye(5)[0], 6: np.eye(6)[0]}[n])
    result = method(gw.Model(rule, 1, {5: 2, 6: 1, 7: 0}.__getitem__), 40, n_max=n_max)
    assert (result.n_max, result.lost.item()) == (7, 0)
    assert result.occupied.sel(N=7).sum() * 7 == pytest.approx(1)


@pytest.mark.parametrize("bad", [-1, math.nan, math.inf, "1", None, True, 1j, [1, 2], 10**400])
@pytest.mark.parametrize("n_max", [None, 9])
def test_a_bad_rate_is_refused_with_its_size_and_the_cure_works(bad, n_max):
    def p_g(n):
        return bad if n == 7 else 1

    with pytest.raises((TypeError, ValueError), match=r"^p_g at N = 7"):
        request(p_g, 1, n_max)
    assert request(p_g, 1, 6).rates.tolist() == [1, 1]


def test_a_function_that_raises_is_named_unless_that_size_is_out_of_reach():
    def p_g(n):
        return 1 if n < 17 else 1 / 0

    with pytest.raises(ValueError, match=r"^p_g raised ZeroDivisionError at N = 17"):
        request(p_g, 2)
    assert request(p_g, 1).n_max == 16


@pytest.mark.slow
def test_explosive_growth_is_refused_or_cut():
    with pytest.raises(ValueError, match="set n_max"):
        request(lambda n: n**2, 1)
    # The waits to infinity add up to 0.22 on average.
    lost = request(lambda n: n**2, [0.01, 1], n_max=1000).lost()
    assert lost == pytest.approx([0, 1], abs=1e-6)
