"""The library gives what the plain version of the paper gives."""

import random
import re

import numpy as np
import pytest

import growwalk as gw
import plain
from support import RULES

T = [0, 0.7, 2]


def cells(rho, result):
    """The plain array and the library's, over (state, t, N, k). No other cell holds anything."""
    ours = rho[:, :, result.N.values[:, None], result.k.values]
    assert abs(ours.sum() - rho.sum()) < 1e-9
    return ours, np.array([result.occupied, result.unoccupied])


@pytest.mark.slow
@pytest.mark.parametrize("p_m", [0, 0.5, 20])
@pytest.mark.parametrize("rule", RULES)
def test_solve_integrates_the_plain_equations(rule, p_m):
    solved = gw.solve(gw.Model(rule, p_m, 1.3, n0=3), T, "paper", n_max=8)
    ours, theirs = cells(plain.solve(rule, p_m, 1.3, 3, T, 8), solved)
    assert ours == pytest.approx(theirs, abs=1e-6)


def test_fcng_density_is_the_plain_formula_and_that_solves_the_plain_equations():
    formula = np.array([[plain.fcng(1.3, 3, size, t) for size in range(3, 9)] for t in T])
    assert gw.fcng_density(gw.Model("fcng", 1, 1.3, 3), T, n_max=8).values == pytest.approx(formula)
    solved = plain.solve("fcng", 1, 1.3, 3, T, 8)[plain.OCCUPIED, :, 3:].sum(axis=-1)
    assert solved == pytest.approx(formula, abs=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize("rule", RULES)
def test_the_plain_simulator_has_the_exact_law_and_not_that_of_growth_ten_percent_off(rule):
    random.seed(1)
    replicates = 12_000
    rho = plain.simulate(rule, 1, 1, 2, T, 6, replicates)

    def worst(p_g):
        truth = gw.exact(gw.Model(rule, 1, p_g, n0=2), T, n_max=6)
        ours, theirs = cells(rho, truth)
        # One history's density lies between 0 and `most`, which bounds its variance.
        most = np.array([1 / truth.N, 1 - 1 / truth.N])[:, None, :, None]
        stderr = np.sqrt(abs(theirs * (most - theirs)) / replicates)
        return (abs(ours - theirs) / (stderr + 1e-9)).max()

    assert worst(1) < 4.5 < worst(1.1)


@pytest.mark.slow
def test_running_the_file_prints_rows_that_agree(capsys):
    plain.main()
    formula, *rows = map(float, re.findall(r"\d\.\d{4}", capsys.readouterr().out))
    simulated, solved = np.reshape(rows, (4, 2, 6)).swapaxes(0, 1)
    assert solved[0, -1] == formula
    assert simulated == pytest.approx(solved, abs=4 * (solved.max() / 7 / 5000) ** 0.5)
