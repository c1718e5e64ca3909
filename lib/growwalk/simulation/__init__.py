"""Sampled histories, averaged or one at a time.

benchmarks/baselines.py holds the same processes as plain loops. Read those first.

From the outside in: `ensemble` and `histories` check a call, `plan` turns it into tables, `chunk`
runs some replicates of it, and `estimates` reads their sums. The compiled part is the two kernels,
`lone` and `crowd`, and what they share: `generator`, `network`, `attachment` and `tally`.

A processor may hold back every load until it knows where all earlier stores go. So the kernels
read ahead of a store whose place takes long to find, or find several such `spots` in one loop and
write to them in the next.
"""

from .ensemble import simulate
from .histories import history, sample_network
from .runs import trajectories

__all__ = ["history", "sample_network", "simulate", "trajectories"]
