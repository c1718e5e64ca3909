import itertools

import networkx as nx
import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import growwalk as gw
from growwalk.model.request import Request
from growwalk.simulation import crowd, lone
from growwalk.simulation.engine import generator, sizing, tally
from growwalk.simulation.engine.chunk import Job
from growwalk.simulation.engine.compiler import compiled

SEED = np.random.SeedSequence(1)


def test_the_generator_is_numpys_sfc64_bit_for_bit():
    source = generator.seeded(SEED)
    states = source["state"].reshape(4, -1).copy()
    bits = np.zeros((10, generator.STREAMS), np.uint64)
    compiled(lambda source, bits: generator.fill(source, bits))(source, bits.ravel())
    for stream in 0, generator.STREAMS - 1:
        reference = np.random.SFC64()
        reference.state = reference.state | {"state": {"state": states[:, stream].copy()}}
        assert (bits[:, stream] == reference.random_raw(10)).all()


@pytest.mark.slow
def test_bounded_integers_are_unbiased_where_a_bare_multiply_is_not():
    @compiled
    def residues(source, counts):
        for _ in range(30_000):
            counts[generator.below(source, 3 * 2**30) % 3] += 1

    # Without the rejection step, multiples of 3 would come up half of the time.
    residues(generator.seeded(SEED), counts := np.zeros(3))
    assert stats.chisquare(counts).pvalue > 1e-5


@pytest.mark.slow
def test_the_ziggurat_closes_and_draws_the_exponential_law_tail_included():
    @compiled
    def histogram(source, counts):
        for _ in range(20_000_000):
            fiftieths = generator.wait(source, generator.bits(source), 50.0)
            counts[min(int(fiftieths), len(counts) - 1)] += 1

    widths = generator.WIDTHS
    areas = widths[1:-1] * np.diff(np.exp(-widths[1:]))
    assert areas == pytest.approx(widths[0] * np.exp(-generator.TAIL), rel=1e-10)
    histogram(generator.seeded(SEED), counts := np.zeros(500))
    expected = -np.diff(np.exp(-np.arange(500) / 50), append=0) * counts.sum()
    assert stats.chisquare(counts, expected).pvalue > 1e-5


@compiled
def scaled(source, bound, picks):
    for die in range(2**16):
        picks[die] = generator.scale(source, np.uint16(die), 16, bound)


@pytest.mark.parametrize("bound", [3, 3 * 2**14, 3 * 2**15, 3 * 2**20])
def test_a_die_of_16_bits_picks_evenly_among_any_number_of_neighbours(bound):
    scaled(generator.seeded(SEED), bound, picks := np.zeros(2**16, int))
    for classes in picks % 3, picks * 3 // bound:
        assert stats.chisquare(np.bincount(classes)).pvalue > 1e-5
    # A bare multiply would reach only every 48th neighbour of the largest hub.
    assert len(set(picks % 48)) == min(bound, 48)


@pytest.mark.slow
def test_each_kernel_is_compiled_once_for_every_kind_of_call(monkeypatch):
    """So the three calls that an install makes in advance leave nothing to wait for."""
    signatures = set()
    for kernel in lone, crowd:
        monkeypatch.setattr(
            kernel, "run", lambda *x, run=kernel.run: signatures.add(numba.typeof(x)) or run(*x)
        )
    rules, rates = ["rdng", "wing", gw.Growth(2, preferential=1)], [0, 1, lambda n: n / 5]
    for walkers, rule, p_g in itertools.product([1, 2, [1, 2]], rules, rates):
        model = gw.Model(rule, 0, p_g, walkers=walkers)
        gw.history(model, 1), gw.sample_network(model, model.n0)
        for by, summary in ("degree", False), ("node", True), ("depth", False):
            gw.simulate(model, 1, 1, by=by, summary=summary)
        if not isinstance(walkers, list):
            gw.trajectories(gw.Model(rule, 0, p_g), 1, 1, target=[None, 1][walkers - 1])
    assert len(signatures) == 3


@pytest.mark.parametrize("walkers", [{}, {"walkers": 2, "p_b": 0.5, "p_d": 0.2}])
def test_sums_in_32_bits_equal_those_in_64(walkers, monkeypatch):
    model = gw.Model("rdng", 1, 1, **walkers)
    narrow = gw.simulate(model, [1, 5, 10], 2000, seed=1)
    monkeypatch.setattr(tally, "NARROW", 0)
    assert narrow.identical(gw.simulate(model, [1, 5, 10], 2000, seed=1))


@pytest.mark.parametrize("walkers", [1, 2])
@pytest.mark.parametrize("chunk", [1000, 2000])
def test_sums_of_squares_on_either_side_of_32_bits_do_not_overflow(walkers, chunk, monkeypatch):
    """Each replicate adds the square of about 2,000 leaves, and 1,074 of those pass 2³²."""
    monkeypatch.setattr(sizing, "chunk", lambda *_: chunk)
    model = gw.Model("wing", 0, 0, start=nx.star_graph(2000), walkers=list(range(walkers)))
    job = Job(Request.checked(model, 0, None, "degree"), 1, 2 * chunk, summary=False)
    totals = tally.add(job.tally(0, chunk), job.tally(chunk, chunk))
    assert totals.nodes.values[:, tally.HH].max() == 2 * chunk * 2000**2


@given(st.integers(0, 2**32), st.integers(1, 70), st.floats(0, 2), st.integers(5, 20))
def test_each_lane_seats_exactly_the_walkers_on_its_nodes(seed, replicates, p_d, n_max):
    model = gw.Model("wing", 1, 1, walkers=3, p_b=2, p_d=p_d)
    job = Job(Request.checked(model, 8, n_max, "degree"), seed, replicates, summary=False)
    walkers = job.run(0, replicates).walkers
    lanes, nodes = len(walkers.populations), walkers.nodes[: walkers.counts["alive"]]
    assert (lanes > 1) == (replicates > 1)
    assert sorted(nodes) == np.flatnonzero(walkers.occupied[:-1]).tolist()
    for lane, m in enumerate(walkers.populations):
        seats = np.arange(m) * lanes + lane
        seated = walkers.seated[seats]
        assert sorted(seated) == np.flatnonzero(nodes % lanes == lane).tolist()
        assert (walkers.seats[seated] == seats).all()
