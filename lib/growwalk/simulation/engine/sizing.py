"""How many replicates run together in lanes, and how many make a chunk.

Both change the draws. So the costs here are fixed, not read from the machine, and tests hold them.
"""

import math
from typing import NamedTuple

import numpy as np

from ...model.request import Request
from .. import plan

# Work is counted in a lone walker's moves, of about 2 ns each.
TRY = 6  # by a walker of a crowd
ARRIVAL = 4
LINK = 4
OBSERVATION = 6
WALKER_SEEN = 1
VISIT = 10  # a walker seen by node
COLUMN_SEEN = 0.15
REPLICATE = 20
CHUNK = 4e5  # Python's part in any chunk
CELL = 20  # collecting and adding one cell of a tally

SHARES = 64  # chunks enough to keep many workers busy
LONGEST = 2e8  # so that the bar moves, and a lost worker loses little
SET_UP_SHARE = 0.05  # of all the work, that more chunks may add
FEWEST = 4  # chunks, if each repays its set-up

# Each lane holds a copy of the network, counted in entries of 4 bytes.
CACHE, LANES = 1e5, 128  # more lanes are faster while those in use stay in a core's own cache
FEWEST_LANES = 4  # past that, these still overlap their waits for memory
ENOUGH_LANES = 16  # nearly as fast as more, so that a few long replicates can be shared out
CROWD_CACHE, CROWD_LANES = 1e4, 32  # a crowd's tries wait for each load, so it takes fewer
LANE_BUDGET = 1e7  # in all lanes, in use or not


class Needs(NamedTuple):
    """Estimates for one replicate."""

    spare: int  # places for the links to come
    footprint: int  # entries set aside for its network
    in_use: float  # and those that it fills
    cells: float  # that many replicates fill in a tally, at each time
    work: float


def needs(request: Request, links: np.ndarray, first_columns: int, clockless: bool) -> Needs:
    """`links` are each newcomer's mean. The start takes the `first_columns` of a histogram."""
    arrivals = math.ceil(request.arrivals)
    start, new_links = int(request.setup.degrees.sum()), links[:arrivals].sum()
    spare = int(4 * links.sum()) + 16 * len(links) + 64
    columns = first_columns + (2 * new_links / max(arrivals, 1) + 4 * math.log(2 + arrivals))
    walkers = plan.mean_walkers(request)
    by_degree = WALKER_SEEN * walkers + COLUMN_SEEN * columns
    seen = by_degree if request.by == "degree" else VISIT * walkers
    work = (
        REPLICATE
        + WALKER_SEEN * request.setup.walkers
        + plan.tries(request) * (1 if clockless else TRY)
        + ARRIVAL * arrivals
        + LINK * new_links
        + len(request.times) * (OBSERVATION + seen)
    )
    in_use = start + 2 * new_links + 8 * (request.model.n0 + arrivals)
    cells = 4 * math.sqrt(len(request.rates)) * columns
    return Needs(spare, start + 6 * request.n_max + spare, in_use, cells, float(work))


def lanes(each: Needs, clockless: bool) -> int:
    if clockless:
        most = min(max(CACHE / each.in_use, FEWEST_LANES), LANES)
    else:
        most = min(CROWD_CACHE / each.in_use, CROWD_LANES)
    return 2 ** int(math.log2(max(min(most, LANE_BUDGET / each.footprint), 1)))


def chunk(request: Request, each: Needs, replicates: int, lanes: int, clockless: bool) -> int:
    """Replicates per chunk. It must not depend on the executor, or the bits would."""
    replicates = min(replicates, 2**62)  # the job is then refused, but a float must not overflow
    work, per_time = replicates * each.work, len(request.rates) + CELL * each.cells
    set_up = CHUNK + lanes * each.footprint + len(request.times) * per_time
    worthwhile = max(work * SET_UP_SHARE / set_up, min(work / set_up, FEWEST), 1)
    # A power of two shares out evenly on most machines.
    chunks = max(2 ** int(math.log2(min(worthwhile, SHARES))), work / LONGEST)
    size = math.ceil(replicates / chunks)
    # A crowd's lane that is not wanted has no walkers, and costs little.
    batch = min(lanes, max(power_of_two(size), ENOUGH_LANES)) if clockless else 1
    return batch * math.ceil(size / batch)


def power_of_two(least: int) -> int:
    return 1 << (least - 1).bit_length()
