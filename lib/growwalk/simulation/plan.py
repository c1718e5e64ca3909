"""A request as the tables that a kernel reads, and an estimate of its work."""

import math

import numpy as np
from scipy import special

from ..model.request import Request
from . import crowd, lone
from .network import NOBODY, Rule


def rule(request: Request) -> Rule:
    laws, growth, possible = request.laws, request.setup.growth, possible_degrees(request)
    column = np.zeros(request.degrees[-1] + 1, np.uint32)
    column[possible] = np.arange(len(possible))
    one_link = bool((laws.highest == 1).all())
    # Roomy rows seldom have to move, but in a large network they would fill the cache.
    room = 16 if growth.at_walker == 1 and request.n_max <= 2000 else 8
    room = 32 if not one_link and request.n_max <= 100 else room
    return Rule(
        request.model.n0,
        request.n_max,
        growth.at_walker,
        growth.preferential,
        one_link and not growth.preferential and request.by != "depth",
        int(column[1]) if len(column) > 1 else 0,
        room,
        np.column_stack([laws.low, laws.first, laws.count]),
        laws.running_sums(laws.weights),
        column,
        np.bincount(column[request.setup.degrees]),
    )


def possible_degrees(request: Request) -> np.ndarray:
    """The degrees that can occur. A hub in the start leaves a long gap below it."""
    born = np.append(np.unique(request.setup.degrees), request.laws.low)
    later = request.n_max - request.sizes
    highest = born + np.append(np.full(len(born) - len(later[1:]), later[0]), later[1:])
    highest[len(born) - len(later[1:]) :] += request.laws.count - 1
    length = highest.max() + 2
    covering = np.bincount(born, minlength=length) - np.bincount(highest + 1, minlength=length)
    return np.flatnonzero(covering.cumsum())


def schedule(request: Request) -> lone.Schedule:
    p_m, p_g, positions = request.model.p_m, request.rates[0], request.setup.positions
    tie, heads = math.modf(lone.COIN_SIDES * p_g / (p_m + p_g) if p_g else 0)
    means = (p_m + p_g) * np.diff(request.times, prepend=0)
    return lone.Schedule(NOBODY if positions is None else int(positions[0]), int(heads), tie, means)


def behaviour(request: Request, lanes: int) -> crowd.Behaviour:
    model, setup = request.model, request.setup
    positions = np.array([] if setup.positions is None else setup.positions, np.uint32)
    *shares, rate = np.cumsum([model.p_m, model.p_b, model.p_d]).tolist()
    moves, births = (int(share / (rate or 1) * 2**crowd.COIN_BITS) for share in shares)
    walkers = np.arange(lanes * (request.n_max if model.p_b else setup.walkers) + 1)
    with np.errstate(divide="ignore", over="ignore"):
        waits = 1 / request.rates, 1 / (rate * walkers)
    return crowd.Behaviour(*waits, moves, births, setup.walkers, positions, request.times)


def until_full(request: Request) -> crowd.Behaviour:
    """For one lane that is never observed, and ends as soon as the network has n_max nodes."""
    usual = behaviour(request, 1)
    waits = np.append(usual.arrival_waits[:-1], 0)
    return usual._replace(arrival_waits=waits, times=np.array([np.inf]))


def mean_walkers(request: Request) -> float:
    """A bound on the mean number of walkers over the run: it takes no birth to be blocked."""
    model = request.model
    increase = special.exprel((model.p_b - model.p_d) * request.times[-1])
    return min(request.setup.walkers * float(increase), request.n_max)


def tries(request: Request) -> float:
    """A bound on the mean number of moves, births and deaths in a replicate, blocked or not."""
    model = request.model
    return (model.p_m + model.p_b + model.p_d) * request.times[-1] * mean_walkers(request)
