"""Sampled histories, averaged or one at a time. Read lib/plain.py first: it is the same, untuned.

From the outside in: `ensemble`, `runs` and `histories` check a call, `plan` turns it into tables,
`engine` runs it in chunks, and `estimates` reads their sums. The compiled part is the two kernels,
`lone` and `crowd`, and what they call: `network`, `attachment`, `paths`, `generator` and `tally`.
"""

from .ensemble import simulate
from .histories import history, sample_network
from .runs import trajectories

__all__ = ["history", "sample_network", "simulate", "trajectories"]
